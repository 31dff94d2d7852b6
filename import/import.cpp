#include "import/import.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/syntax/bar_comments.hpp"
#include "engine/text/spelling.hpp"
#include "import/limits.hpp"
#include "import/midi/parser.hpp"
#include "import/midi/reader.hpp"
#include "import/musicxml/document.hpp"
#include "import/musicxml/reader.hpp"
#include "import/writer.hpp"

namespace colla::importer {
namespace {

using Indices = std::vector<std::size_t>;

constexpr std::size_t barsNamed = 12;  // in one warning

Sheet readSheet(std::string_view bytes, unsigned quantize) {
  if (quantize > limits::quantize)
    throw ImportError(fmt::format("a grid may have {} steps a beat at most", limits::quantize));
  return midi::looksLikeMidi(bytes) ? readMidi(bytes, quantize) : readMusicXml(bytes);
}

Diagnostic refusal(const std::string& path, const std::runtime_error& error) {
  return {Diagnostic::Severity::error, {path}, fmt::format("cannot import the file: {}", error.what())};
}

std::string describe(const Sheet& sheet, const Indices& parts) {
  std::string text;
  for (const std::size_t part : parts)
    text += fmt::format("{}{} \"{}\"", text.empty() ? "" : ", ", part + 1, sheet.parts[part].name);
  return text;
}

// By number, by the whole name, or by a piece of it, in any letter case.
std::size_t findPart(const Sheet& sheet, const std::string& asked) {
  const std::string name = engine::lowercase(tidyText(asked));
  Indices all, whole, partly;
  for (std::size_t i = 0; i < sheet.parts.size(); ++i) {
    if (name == std::to_string(i + 1)) return i;
    const std::string known = engine::lowercase(sheet.parts[i].name);
    all.push_back(i);
    if (known == name) whole.push_back(i);
    if (name.find_first_not_of("0123456789") != name.npos && known.find(name) != known.npos)
      partly.push_back(i);
  }
  const Indices& found = whole.empty() ? partly : whole;
  if (found.size() == 1) return found[0];
  if (found.empty())
    throw ImportError(
        fmt::format("it has no part \"{}\"; its parts are {}", tidyText(asked), describe(sheet, all)));
  throw ImportError(fmt::format("\"{}\" could be any of the parts {}; give its number", tidyText(asked),
                                describe(sheet, found)));
}

Indices findParts(const Sheet& sheet, const std::vector<std::string>& names) {
  std::set<std::size_t> parts;
  for (const std::string& name : names) parts.insert(findPart(sheet, name));
  return {parts.begin(), parts.end()};
}

bool hasPitches(const Part& part) {
  return std::any_of(part.notes.begin(), part.notes.end(),
                     [](const Note& note) { return note.program != drumKit; });
}

struct Roles {
  Indices followed, accompanying;
};

Roles chooseRoles(Sheet& sheet, const ImportOptions& options) {
  const bool alone = options.accompany == std::vector<std::string>{"none"};
  Roles roles{findParts(sheet, options.follow), alone ? Indices() : findParts(sheet, options.accompany)};
  // Drums and empty staves cannot be followed, and a part that is asked to accompany is not meant to be.
  for (const bool anyPart : {false, true}) {
    for (std::size_t i = 0; i < sheet.parts.size() && roles.followed.empty(); ++i) {
      const bool taken = std::binary_search(roles.accompanying.begin(), roles.accompanying.end(), i);
      if (hasPitches(sheet.parts[i]) && (anyPart || !taken)) roles.followed.push_back(i);
    }
  }
  for (std::size_t i = 0; i < sheet.parts.size() && options.accompany.empty(); ++i) {
    if (!std::binary_search(roles.followed.begin(), roles.followed.end(), i)) roles.accompanying.push_back(i);
  }
  for (const std::size_t part : roles.followed) {
    for (const Note& note : sheet.parts[part].notes) {
      if (note.program == drumKit)
        sheet.warnings.add(part, note.spot.bar, "unpitched notes cannot be followed, and become rests");
    }
  }
  if (std::none_of(roles.followed.begin(), roles.followed.end(),
                   [&sheet](std::size_t i) { return hasPitches(sheet.parts[i]); }))
    sheet.warnings.add(Warnings::wholeScore, 0,
                       "there is no pitched note to follow, so the score is all rests");
  return roles;
}

std::vector<Diagnostic> wordWarnings(const std::string& path, const Sheet& sheet,
                                     const std::vector<bool>& wanted) {
  std::multimap<std::size_t, std::string> byBar;
  for (const auto& [cause, measures] : sheet.warnings.all()) {
    const bool general = cause.first == Warnings::wholeScore;
    if (!general && !wanted[cause.first]) continue;
    std::string text = measures.size() == 1 ? "bar " : "bars ";
    auto measure = measures.begin();
    for (std::size_t i = 0; i < std::min(barsNamed, measures.size()); ++i)
      text += fmt::format("{}{}", i > 0 ? ", " : "", sheet.measures[*measure++].name);
    if (measures.size() > barsNamed) text += fmt::format(" and {} more", measures.size() - barsNamed);
    if (!general) text += fmt::format(" of {}", sheet.parts[cause.first].name);
    byBar.emplace(*measures.begin(), fmt::format("{}: {}", text, cause.second));
  }
  std::vector<Diagnostic> warnings;
  warnings.reserve(byBar.size());
  for (auto& [bar, text] : byBar)
    warnings.push_back({Diagnostic::Severity::warning, {path}, std::move(text)});
  return warnings;
}

std::string heading(const std::string& path, const Sheet& sheet, const Roles& roles,
                    const std::vector<Diagnostic>& warnings) {
  const std::string fileName = path.substr(path.rfind('/') + 1);
  std::string text;
  if (!sheet.title.empty()) text += fmt::format("// Title: {}\n", sheet.title);
  if (!sheet.composer.empty()) text += fmt::format("// Composer: {}\n", sheet.composer);
  text += fmt::format("// Imported from {}. A beat is a quarter note.\n", tidyText(fileName));
  if (!roles.followed.empty()) text += fmt::format("// Followed: {}\n", describe(sheet, roles.followed));
  if (!roles.accompanying.empty())
    text += fmt::format("// Accompanying: {}\n", describe(sheet, roles.accompanying));
  if (sheet.tempos.empty()) text += "// The file gives no tempo, so the BPM below is a guess.\n";
  for (const Diagnostic& warning : warnings) text += fmt::format("// Warning: {}\n", warning.text);
  text += "// Displays read the comments that begin with \"bar\"";
  return text + (sheet.performed ? ".\n" : " and \"notation\".\n" + engine::notationComment(fileName));
}

Imported convert(const std::string& path, std::string_view bytes, const ImportOptions& options) {
  Sheet sheet = readSheet(bytes, options.quantize);
  const Roles roles = chooseRoles(sheet, options);
  std::vector<bool> wanted(sheet.parts.size());
  for (const std::size_t part : roles.followed) wanted[part] = true;
  for (const std::size_t part : roles.accompanying) wanted[part] = true;

  const Timeline timeline = layOut(sheet, wanted, options.jumps);
  std::vector<Diagnostic> warnings = wordWarnings(path, sheet, wanted);
  std::string text =
      writeScore(heading(path, sheet, roles, warnings), sheet, timeline,
                 sliceEvents(timeline, roles.followed, sheet.performed && options.quantize == 0),
                 realise(timeline, roles.accompanying));
  return {std::move(text), std::move(warnings)};
}

}  // namespace

ScoreFormat formatOf(std::string_view bytes) {
  if (midi::looksLikeMidi(bytes)) return ScoreFormat::midi;
  return looksLikeMusicXml(bytes) ? ScoreFormat::musicXml : ScoreFormat::text;
}

Imported importScore(const std::string& path, std::string bytes, const ImportOptions& options) {
  if (formatOf(bytes) == ScoreFormat::text) return {std::move(bytes), {}};
  try {
    return convert(path, bytes, options);
  } catch (const std::runtime_error& error) {
    return {std::nullopt, {refusal(path, error)}};
  }
}

PartList listParts(const std::string& path, std::string_view bytes) {
  PartList list;
  if (formatOf(bytes) == ScoreFormat::text) return list;
  try {
    const Sheet sheet = readSheet(bytes, 0);
    list.title = sheet.title;
    for (const Part& part : sheet.parts) list.parts.push_back({part.name, part.notes.size()});
  } catch (const std::runtime_error& error) {
    list.diagnostics.push_back(refusal(path, error));
  }
  return list;
}

FileContent plainMusicXml(std::string_view bytes) {
  if (formatOf(bytes) != ScoreFormat::musicXml) return {std::nullopt, "it is not MusicXML"};
  try {
    return {Document(bytes).text(), {}};
  } catch (const ImportError& error) {
    return {std::nullopt, error.what()};
  }
}

}  // namespace colla::importer
