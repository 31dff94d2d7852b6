// MusicXML and MIDI files as scores.
#pragma once

#include "engine/import/options.hpp"
#include "server/cli/command_line.hpp"

namespace colla::server::cli {

// For every command that takes a score.
inline void addImportFlags(CLI::App& /*app*/, engine::ImportOptions& /*options*/) {}

inline void addImport(CommandLine& /*line*/) {}

}  // namespace colla::server::cli
