// The engine's loadScore and analyzeScore, for a main file that may be MusicXML or MIDI.
#pragma once

#include <string>

#include "engine/analysis/analysis.hpp"
#include "engine/load.hpp"
#include "import/import.hpp"

namespace colla::importer {

struct LoadedFile : engine::Loaded {
  ScoreFormat format = ScoreFormat::text;  // of the main file
};

// The program's main text is then what the importer made of the file.
LoadedFile loadScore(const std::string& path, const engine::FileReader& read,
                     const ImportOptions& options = {});
engine::Analyzed analyzeScore(const std::string& path, const engine::FileReader& read,
                              const ImportOptions& options = {});

}  // namespace colla::importer
