// MusicXML and MIDI files as scores. No I/O; suits any thread. Nothing here throws for a bad file.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/load.hpp"
#include "import/options.hpp"

namespace colla::importer {

using engine::Diagnostic;
using engine::FileContent;

enum class ScoreFormat { text, musicXml, midi };

// By the content alone.
ScoreFormat formatOf(std::string_view bytes);

struct Imported {
  std::optional<std::string> text;      // unset when there is an error
  std::vector<Diagnostic> diagnostics;  // each names `path` as a whole, and a warning its bar
};

// The score that a file stands for. Score text comes back as it is.
Imported importScore(const std::string& path, std::string bytes, const ImportOptions& options);

struct PartList {
  struct Part {
    std::string name;
    std::size_t notes = 0;
  };

  std::string title;
  std::vector<Part> parts;              // numbered from 1; none in score text
  std::vector<Diagnostic> diagnostics;  // the error, if there is one
};

PartList listParts(const std::string& path, std::string_view bytes);

// A MusicXML file of any kind as plain partwise UTF-8.
FileContent plainMusicXml(std::string_view bytes);

}  // namespace colla::importer
