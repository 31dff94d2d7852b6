#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/support/endpoint.hpp"

namespace colla::server {

constexpr int defaultPort = 7400;

struct FrontOptions {
  Endpoint address{"127.0.0.1", defaultPort};  // port 0 takes any free one
  std::vector<std::string> allowedOrigins;
  std::optional<std::string> webFolder;  // in place of the embedded web app
};

}  // namespace colla::server
