// The engine's loadScore and analyzeScore, for a main file that may be MusicXML or MIDI.
#pragma once

#include <string>

#include "engine/analysis/analysis.hpp"
#include "engine/load.hpp"
#include "import/options.hpp"

namespace colla::importer {

// The program's main text is then what the importer made of the file.
engine::Loaded loadScore(const std::string& path, const engine::FileReader& read,
                         const ImportOptions& options = {});
engine::Analyzed analyzeScore(const std::string& path, const engine::FileReader& read,
                              const ImportOptions& options = {});

}  // namespace colla::importer
