#pragma once

#include <cstdint>
#include <string>

#include "server/io/osc/options.hpp"
#include "server/io/outputs/options.hpp"
#include "server/log/options.hpp"
#include "server/support/data_folder.hpp"

namespace colla::server {

// Of the services that make the music.
struct LiveOptions {
  std::string dataFolder = defaultDataFolder;
  OscOptions osc;
  OutputOptions outputs;
  LogOptions log;
  bool allowSystem = false;
  std::uint64_t seed = 1;
};

}  // namespace colla::server
