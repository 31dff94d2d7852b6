#pragma once

#include <cstdint>
#include <string>

#include "server/journal/options.hpp"
#include "server/osc/options.hpp"
#include "server/outputs/options.hpp"

namespace colla::server {

constexpr const char* defaultDataFolder = "colla-data";

// Of the services that make the music.
struct ServerOptions {
  std::string dataFolder = defaultDataFolder;
  OscOptions osc;
  OutputOptions outputs;
  LogOptions log;
  bool allowSystem = false;
  std::uint64_t seed = 1;
};

}  // namespace colla::server
