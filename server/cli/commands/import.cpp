#include "server/cli/commands/import.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "import/import.hpp"
#include "server/support/console.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

int list(const std::string& file, const std::string& bytes) {
  const importer::PartList found = importer::listParts(file, bytes);
  printDiagnostics(found.diagnostics);
  for (std::size_t i = 0; i < found.parts.size(); ++i) {
    const importer::PartList::Part& part = found.parts[i];
    printOut(
        fmt::format("{:>2}  {} ({} {})\n", i + 1, part.name, part.notes, part.notes == 1 ? "note" : "notes"));
  }
  return engine::hasErrors(found.diagnostics) ? 1 : 0;
}

void write(const std::string& path, const std::string& text) {
  if (path == "-") return printOut(text);
  // A device or a pipe must not be replaced by a file.
  std::error_code absent;
  if (!std::filesystem::is_other(path, absent)) return writeAtomically(path, text);
  if (!(std::ofstream(path) << text << std::flush))
    throw Failure(Failure::Kind::unavailable, "cannot write " + path);
}

}  // namespace

int runImport(const ImportCommandOptions& options) {
  std::string bytes = readOrThrow(options.file);
  if (importer::formatOf(bytes) == importer::ScoreFormat::text) {
    const char* cause = bytes.empty() ? "it is empty" : "it is neither MusicXML nor MIDI";
    printDiagnostics({{.place = {options.file}, .text = fmt::format("cannot import the file: {}", cause)}});
    return 1;
  }
  if (options.list) return list(options.file, bytes);

  std::error_code absent;
  if (options.output && std::filesystem::equivalent(options.file, *options.output, absent))
    throw Failure(Failure::Kind::badArgument,
                  *options.output + " is the file being imported; choose another name");
  const importer::Imported imported = importer::importScore(options.file, std::move(bytes), options.import);
  printDiagnostics(imported.diagnostics);
  if (!imported.text) return 1;
  write(options.output.value_or("-"), *imported.text);
  return 0;
}

}  // namespace colla::server
