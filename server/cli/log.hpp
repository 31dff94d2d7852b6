// The log of performances.
#pragma once

#include "server/cli/command_line.hpp"
#include "server/journal/options.hpp"

namespace colla::server::cli {

inline void addLogFlags(CLI::App& /*app*/, LogOptions& /*options*/) {}

inline void addLogCommands(CommandLine& /*line*/) {}

}  // namespace colla::server::cli
