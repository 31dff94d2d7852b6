#pragma once

#include <vector>

#include "server/support/endpoint.hpp"

namespace colla::server {

struct OutputOptions {
  std::vector<Endpoint> oscOut;
};

// For `colla follow`.
struct RenderOptions {};

}  // namespace colla::server
