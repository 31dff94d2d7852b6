// Many servers, and their hubs.
#pragma once

#include "server/cli/command_line.hpp"
#include "server/fleet/options.hpp"

namespace colla::server::cli {

inline void addFleetFlags(CLI::App& /*app*/, FleetOptions& /*options*/) {}

inline void addHub(CommandLine& /*line*/) {}

}  // namespace colla::server::cli
