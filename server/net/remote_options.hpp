#pragma once

#include <string>

#include "server/net/front_options.hpp"

namespace colla::server {

// How a client reaches a server.
struct RemoteOptions {
  std::string url = "http://127.0.0.1:" + std::to_string(defaultPort);
};

}  // namespace colla::server
