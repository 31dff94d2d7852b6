// Messages too long for the broker travel in fragments, as protocol/colla/v1/fleet.proto defines them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "server/fleet/nats/connection.hpp"

namespace colla::server::fleet {

// Gives `send` each fragment in turn. None is longer than `payloadBytes`.
void split(std::string_view message, std::size_t payloadBytes,
           const std::function<void(std::string_view)>& send);

// Puts fragments together again, within bounds on time and memory.
class Assembler {
 public:
  // The whole message, if this fragment ends one.
  std::optional<std::string> add(const Message& message, engine::Seconds now);
  // Forgets the messages whose senders have given up.
  void expire(engine::Seconds now);
  // The stream's sequence number at which the earliest unfinished message began.
  std::optional<std::uint64_t> unfinishedSince() const;

 private:
  struct Partial {
    std::string bytes;
    std::uint32_t fragments = 0;
    std::uint64_t sequence = 0;
    engine::Seconds touched{};
  };
  using Partials = std::map<std::pair<std::string, std::uint64_t>, Partial>;  // by subject and id

  std::string remove(Partials::iterator partial);

  Partials partials_;
  std::size_t bytes_ = 0;
};

}  // namespace colla::server::fleet
