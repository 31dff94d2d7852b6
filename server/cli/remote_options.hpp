#pragma once

#include <string>

#include "server/web/options.hpp"

namespace colla::server {

// How a client reaches a server.
struct RemoteOptions {
  std::string url = "http://127.0.0.1:" + std::to_string(defaultPort);
  std::string token;
  std::string authorityFile;  // certificates to trust in place of the system's
  // Of a server on this machine, whose token and certificate stand in for those not given.
  std::string dataFolder;
};

}  // namespace colla::server
