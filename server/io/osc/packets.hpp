// OSC packets from and to the engine's values. No I/O.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/datum.hpp"

namespace colla::server::osc {

struct Message {
  std::string address;
  std::vector<engine::Datum> args;

  bool operator==(const Message&) const = default;
};

struct Style {
  bool arrays = false;   // tabs as OSC arrays rather than flattened
  bool doubles = false;  // floats in 64 bits
  bool int64s = false;   // integers in 64 bits even when 32 would hold them
};

// Adds the leading slash where it is missing. Booleans go as 1 and 0, and maps and undef as text.
std::string encode(const std::string& address, const std::vector<engine::Datum>& args, Style style = {});

// The messages of a packet, out of their bundles. Arrays and blobs become tabs. Throws Failure.
std::vector<Message> decode(std::string_view packet);

}  // namespace colla::server::osc
