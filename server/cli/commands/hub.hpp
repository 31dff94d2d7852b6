#pragma once

#include <string>

#include "server/fleet/options.hpp"
#include "server/log/options.hpp"
#include "server/support/data_folder.hpp"
#include "server/web/options.hpp"

namespace colla::server {

struct HubOptions {
  BrokerOptions broker;
  ApiOptions api;
  std::string dataFolder = defaultDataFolder;
  Retention retention;
  std::string logLevel = "info";
};

int runHub(const HubOptions& options);

}  // namespace colla::server
