// All that the flags of `colla serve` can say.
#pragma once

#include <optional>
#include <string>

#include "import/options.hpp"
#include "server/fleet/options.hpp"
#include "server/follower/options.hpp"
#include "server/io/inputs/input_spec.hpp"
#include "server/live/options.hpp"
#include "server/web/options.hpp"

namespace colla::server {

struct ServeOptions : LiveOptions {
  ApiOptions api;
  FleetOptions fleet;
  std::optional<std::string> score;
  importer::ImportOptions import;
  InputSpec input;
  bool inputGiven = false;
  std::optional<bool> lock;
  std::optional<bool> autoReload;
  bool start = false;
  bool play = false;
  follower::ListeningOptions listening;
  std::string logLevel = "info";
};

}  // namespace colla::server
