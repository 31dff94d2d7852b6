#pragma once

#include <string>

namespace colla::server {

struct OscOptions {
  std::string host;  // where OSC ports listen
};

}  // namespace colla::server
