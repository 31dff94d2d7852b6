// Imports a MusicXML, compressed MusicXML or MIDI file, in memory. Whatever is imported must load.
#include <cstdint>
#include <string>

#include "import/import.hpp"
#include "import/load.hpp"
#include "tests/fuzz/mutate.hpp"
#include "tests/fuzz/require.hpp"

namespace colla::fuzz {
namespace {

// From the size, so that a seed is a plain file and any change to it may try other options.
importer::ImportOptions optionsFor(std::size_t size) {
  importer::ImportOptions options;
  options.jumps = size % 2 == 1;
  options.quantize = size % 3 == 0 ? size % 97 : 0;
  if (size % 5 == 0) options.follow = {"1", "2"};
  if (size % 7 == 0) options.accompany = {"none"};
  return options;
}

void importFile(const std::string& bytes) {
  const importer::ScoreFormat format = importer::formatOf(bytes);
  if (format == importer::ScoreFormat::text) return;
  importer::listParts("file", bytes);
  if (format == importer::ScoreFormat::musicXml) importer::plainMusicXml(bytes);

  const importer::Imported imported = importer::importScore("file", bytes, optionsFor(bytes.size()));
  require(imported.text.has_value() != hasErrors(imported.diagnostics), "there is a score or an error");
  if (!imported.text) return;
  const engine::Loaded loaded = importer::loadScore("file.asco", [&](const std::string& path) {
    if (path == "file") return engine::FileContent{bytes, {}};  // for its notation
    require(path == "file.asco", "an imported score inserts no file");
    return engine::FileContent{imported.text, {}};
  });
  for (const engine::Diagnostic& diagnostic : loaded.diagnostics)
    require(!engine::hasErrors({diagnostic}), "an imported score loads, but: " + toText(diagnostic));
}

}  // namespace
}  // namespace colla::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  colla::fuzz::importFile({data, data + size});
  return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t maxSize,
                                               unsigned seed) {
  static colla::fuzz::Mutator mutate({"0", "-1", "0.5", "7", "127", "128", "997", "65521", "1e-9", "1e9",
                                      "1e308", "2147483647", "-2147483648", "9223372036854775807", "nan",
                                      "inf", "3+2"});
  return mutate(data, size, maxSize, seed);
}
