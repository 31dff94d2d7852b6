// Small MusicXML files to import, and what becomes of them.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "import/import.hpp"
#include "import/load.hpp"

namespace colla::engine::samples {

using namespace importer;

using Texts = std::vector<std::string>;

inline std::string tag(const std::string& name, const std::string& content) {
  return "<" + name + ">" + content + "</" + name.substr(0, name.find(' ')) + ">";
}

// "C4", "F#4", "Bb3", or "r" for a rest. There are 12 divisions in a beat, and a grace note has none.
inline std::string note(const std::string& pitch, int duration = 12, const std::string& more = "") {
  const std::string alter = pitch.size() == 3 ? tag("alter", pitch[1] == '#' ? "1" : "-1") : "";
  const std::string sound =
      pitch == "r" ? "<rest/>"
                   : tag("pitch", tag("step", {pitch[0]}) + alter + tag("octave", {pitch.back()}));
  return tag("note", sound + (duration > 0 ? tag("duration", std::to_string(duration)) : "<grace/>") + more);
}

inline std::string backup(int duration) { return tag("backup", tag("duration", std::to_string(duration))); }
inline std::string direction(const std::string& mark) {
  return tag("direction", tag("direction-type", mark));
}
inline std::string notations(const std::string& marks) { return tag("notations", marks); }
inline std::string ornament(const std::string& marks) { return notations(tag("ornaments", marks)); }
inline std::string meter(const std::string& beats, const std::string& type) {
  return tag("attributes", tag("time", tag("beats", beats) + tag("beat-type", type)));
}

constexpr const char* tieStart = "<tie type='start'/>";
constexpr const char* tieStop = "<tie type='stop'/>";

struct Part {
  std::string name;
  Texts measures;
  std::string declaration{};
};

inline std::string musicXml(const std::vector<Part>& parts, const std::string& heading = "") {
  std::string list, body;
  for (const Part& part : parts) {
    const std::string id = " id='P" + std::to_string(&part - parts.data()) + "'";
    list += tag("score-part" + id, tag("part-name", part.name) + part.declaration);
    std::string measures;
    for (std::size_t i = 0; i < part.measures.size(); ++i) {
      const std::string divisions = i == 0 ? tag("attributes", tag("divisions", "12")) : "";
      measures += tag("measure number='" + std::to_string(i + 1) + "'", divisions + part.measures[i]);
      measures += '\n';
    }
    body += tag("part" + id, measures);
  }
  return tag("score-partwise", heading + tag("part-list", list) + body);
}

inline std::string solo(const Texts& measures) { return musicXml({{"Flute", measures}}); }

inline Loaded load(const std::map<std::string, std::string>& files, const std::string& main,
                   const ImportOptions& options = {}) {
  const FileReader read = [&files](const std::string& path) {
    return files.contains(path) ? FileContent{files.at(path), {}} : FileContent{{}, "no such file"};
  };
  return importer::loadScore(main, read, options);
}

// The fuzzer starts from the tests' files.
inline Imported importSample(const std::string& file, const ImportOptions& options) {
  if (const char* folder = std::getenv("COLLA_KEEP_SAMPLES"))
    std::ofstream(std::string(folder) + "/" + std::to_string(std::hash<std::string>()(file)),
                  std::ios::binary)
        << file;
  return importScore("piece", file, options);
}

// Whatever is imported must compile with nothing more to say.
inline std::string textOf(const std::string& file, const ImportOptions& options = {}) {
  const Imported imported = importSample(file, options);
  if (!imported.text) return toText(imported.diagnostics.at(0));
  for (const Diagnostic& diagnostic : load({{"x.asco", *imported.text}}, "x.asco").diagnostics)
    ADD_FAILURE() << toText(diagnostic);
  return *imported.text;
}

// The lines from the first bar on that `keep` likes, joined by "; ".
inline std::string linesOf(const std::string& text, bool (*keep)(const std::string&)) {
  const std::size_t start = text.find("\nBPM");
  if (start == text.npos) return text;
  std::istringstream lines(text.substr(start));
  std::string kept;
  for (std::string line; std::getline(lines, line);) {
    if (line.empty() || !keep(line)) continue;
    kept += kept.empty() ? "" : "; ";
    kept += line.substr(line.find_first_not_of(' '));
  }
  return kept;
}

inline std::string eventsOf(const std::string& file, const ImportOptions& options = {}) {
  return linesOf(textOf(file, options), [](const std::string& line) {
    return line[0] != ' ' && line[0] != '/' && line != "BPM 120";
  });
}

inline std::string cuesOf(const std::string& file, const ImportOptions& options = {}) {
  return linesOf(textOf(file, options), [](const std::string& line) { return line.starts_with("    "); });
}

// Its warnings, or its error.
inline std::string complaints(const std::string& file, const ImportOptions& options = {}) {
  std::string all;
  for (const Diagnostic& diagnostic : importSample(file, options).diagnostics) {
    all += all.empty() ? "" : "; ";
    all += diagnostic.text;
  }
  return all;
}

inline testing::AssertionResult has(const std::string& text, const std::string& words) {
  if (text.find(words) != text.npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "no \"" << words << "\" in:\n" << text;
}

}  // namespace colla::engine::samples
