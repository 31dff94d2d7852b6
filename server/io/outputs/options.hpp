#pragma once

#include <string>
#include <vector>

#include "server/io/outputs/routing.hpp"
#include "server/support/endpoint.hpp"

namespace colla::server {

struct OutputOptions {
  std::vector<Endpoint> oscOut;
  outputs::Routing routing;
  std::string soundfont;  // empty: the system's
};

// Such a destination is the user's own choice, and needs no --allow-send.
bool isOnCommandLine(const OutputOptions& options, const outputs::Destination& destination);

// For `colla follow`.
struct RenderOptions {
  std::string file;  // empty: no sound is made
  outputs::Routing routing;
  std::string soundfont;
};

}  // namespace colla::server
