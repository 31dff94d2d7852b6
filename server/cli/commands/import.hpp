// import: a MusicXML or MIDI file as score text.
#pragma once

#include <optional>
#include <string>

#include "import/options.hpp"

namespace colla::server {

struct ImportCommandOptions {
  std::string file;
  std::optional<std::string> output;
  importer::ImportOptions import;
  bool list = false;
};

int runImport(const ImportCommandOptions& options);

}  // namespace colla::server
