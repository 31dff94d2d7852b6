#include "server/cli/commands/score_bundle.hpp"

#include <algorithm>
#include <map>

#include "import/import.hpp"
#include "import/load.hpp"
#include "server/codec/convert.hpp"
#include "server/codec/convert_import.hpp"
#include "server/support/console.hpp"
#include "server/support/disk.hpp"

namespace colla::server {

// Compiling here finds the files that the score inserts, and its notation, by the names that the server will
// ask for.
bool bundleScore(v1::ScoreSource& source, const std::string& path, const importer::ImportOptions& import) {
  std::map<std::string, std::string> files;
  const engine::Loaded loaded = importer::loadScore(
      path,
      [&files](const std::string& name) {
        engine::FileContent content = readAnyFile(name);
        if (content.bytes) files[name] = *content.bytes;
        return content;
      },
      import);
  if (!loaded.program) {
    printDiagnostics(loaded.diagnostics);
    return false;
  }
  source.set_name(codec::validText(path));
  source.set_data(files[path]);
  if (importer::formatOf(files[path]) != importer::ScoreFormat::text)
    codec::fill(*source.mutable_parts(), import);
  files.erase(path);
  const std::vector<std::string>& inserted = loaded.score->files;
  for (const auto& [name, bytes] : files) {
    if (name != loaded.score->notation && std::find(inserted.begin(), inserted.end(), name) == inserted.end())
      continue;
    v1::SourceFile& file = *source.add_inserts();
    file.set_name(codec::validText(name));
    file.set_data(bytes);
  }
  return true;
}

}  // namespace colla::server
