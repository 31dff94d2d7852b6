#pragma once

#include <string>

#include "server/fleet/options.hpp"
#include "server/net/front_options.hpp"
#include "server/options.hpp"

namespace colla::server {

struct HubOptions {
  BrokerOptions broker;
  FrontOptions front;
  std::string dataFolder = defaultDataFolder;
  Retention retention;
  std::string logLevel = "info";
};

int runHub(const HubOptions& options);

}  // namespace colla::server
