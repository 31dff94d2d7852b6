#pragma once

#include <string>
#include <vector>

namespace colla::server {

struct OscOptions {
  std::string host;  // where OSC ports listen
  // Whether the user named that address, which lets scores from the network listen on it too.
  bool hostNamed = false;
  // The rules of osc::Destinations. None means loopback.
  std::vector<std::string> allowedDestinations;
};

}  // namespace colla::server
