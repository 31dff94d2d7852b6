// MusicXML and MIDI files as scores.
#pragma once

#include <cmath>
#include <cstdlib>
#include <string>

#include "import/limits.hpp"
#include "import/options.hpp"
#include "server/cli/commands/import.hpp"
#include "server/cli/flags/command_line.hpp"

namespace colla::server::cli {

// The steps a beat of a grid such as "1/4" or "0.25".
inline unsigned stepsOfGrid(const std::string& text) {
  const bool fraction = text.starts_with("1/");
  char* end = nullptr;
  const double value = std::strtod(text.c_str() + (fraction ? 2 : 0), &end);
  const double steps = fraction ? value : 1 / value;
  if (*end == '\0' && steps >= 1 && steps <= importer::limits::quantize &&
      std::abs(steps - std::round(steps)) < 0.01)
    return static_cast<unsigned>(std::lround(steps));
  throw CLI::ValidationError(
      "--quantize", "\"" + text + "\" is not a part of a beat from 1/96 to 1; sixteenth notes are 1/4");
}

// For every command that takes a score.
inline void addImportFlags(CLI::App& app, importer::ImportOptions& options) {
  const std::string group = "For MusicXML and MIDI files";
  app.add_option("--follow", options.follow, "A part to follow, by name or number; default: the first")
      ->type_name("PART")
      ->allow_extra_args(false)
      ->group(group);
  app.add_option("--accompany", options.accompany, "A part to play, or none; default: all the others")
      ->type_name("PART")
      ->allow_extra_args(false)
      ->group(group);
  app.add_option_function<std::string>(
         "--repeats", [&options](const std::string& how) { options.jumps = how == "jump"; },
         "Write repeats out, the default, or leave them to the player as @jump")
      ->type_name("")
      ->check(CLI::IsMember({"unfold", "jump"}))
      ->group(group);
  app.add_option_function<std::string>(
         "--quantize,--quantise",
         [&options](const std::string& grid) { options.quantize = stepsOfGrid(grid); },
         "Move a MIDI file's notes to a grid: 1/4 for sixteenths, 1/12 for triplets too")
      ->type_name("BEATS")
      ->group(group);
}

inline void addImport(CommandLine& line) {
  auto& options = line.keep<ImportCommandOptions>();
  CLI::App& app = line.add("import", "Write a MusicXML or MIDI file as a score",
                           [&options] { return runImport(options); });
  app.add_option("FILE", options.file, "MusicXML, packed or not, or MIDI")->required()->type_name("");
  app.add_option("-o,--output", options.output, "Write the score here, and not to standard output")
      ->type_name("OUT");
  app.add_flag("--list", options.list, "Show the parts, and import nothing");
  addImportFlags(app, options.import);
}

}  // namespace colla::server::cli
