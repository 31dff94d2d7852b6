#include "import/load.hpp"

#include <algorithm>

#include "engine/text/spelling.hpp"
#include "import/import.hpp"

namespace colla::importer {
namespace {

bool isMusicXml(std::string_view bytes) { return formatOf(bytes) == ScoreFormat::musicXml; }

bool hasImportedName(const std::string& path) {
  const std::string extension = engine::lowercase(path.substr(std::min(path.rfind('.'), path.size())));
  return extension == ".musicxml" || extension == ".mxl" || extension == ".xml" || extension == ".mid" ||
         extension == ".midi";
}

bool lacksEvents(const engine::Loaded& loaded) { return loaded.score && loaded.score->events.empty(); }
bool lacksEvents(const engine::Analyzed& analyzed) {
  return analyzed.analysis && analyzed.analysis->events.empty();
}

// Gives `compile` a reader in which the main file is score text.
template <class Result, class Compile>
Result withImport(const std::string& path, FileContent main, const engine::FileReader& read,
                  const ImportOptions& options, const Compile& compile) {
  std::vector<Diagnostic> warnings;
  if (main.bytes) {
    Imported imported = importScore(path, std::move(*main.bytes), options);
    if (!imported.text) return {.diagnostics = std::move(imported.diagnostics)};
    main.bytes = std::move(imported.text);
    warnings = std::move(imported.diagnostics);
  }
  Result result = compile([&](const std::string& file) { return file == path ? main : read(file); });
  // Almost any text is a score, so a broken download could pass for one.
  if (lacksEvents(result) && hasImportedName(path)) {
    return {
        .diagnostics = {
            {Diagnostic::Severity::error, {path}, "cannot read the score: it is neither MusicXML nor MIDI"}}};
  }
  result.diagnostics.insert(result.diagnostics.begin(), warnings.begin(), warnings.end());
  return result;
}

}  // namespace

LoadedFile loadScore(const std::string& path, const engine::FileReader& read, const ImportOptions& options) {
  FileContent main = read(path);
  const ScoreFormat format = main.bytes ? formatOf(*main.bytes) : ScoreFormat::text;
  return {withImport<engine::Loaded>(path, std::move(main), read, options,
                                     [&path](const engine::FileReader& readText) {
                                       return engine::loadScore(path, readText, isMusicXml);
                                     }),
          format};
}

engine::Analyzed analyzeScore(const std::string& path, const engine::FileReader& read,
                              const ImportOptions& options) {
  return withImport<engine::Analyzed>(
      path, read(path), read, options,
      [&path](const engine::FileReader& readText) { return engine::analyzeScore(path, readText); });
}

}  // namespace colla::importer
