#include "import/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/load.hpp"
#include "engine/text/spelling.hpp"
#include "engine/text/utf8.hpp"
#include "import/limits.hpp"
#include "import/sheet.hpp"

namespace colla::importer {
namespace {

constexpr std::size_t longestWord = 32;  // bytes; a receiver stands on every line of its part

// Takes the first character of valid UTF-8.
std::string_view takeCharacter(std::string_view& text) {
  const std::string_view character =
      text.substr(0, std::max<std::size_t>(1, engine::utf8::sequenceLength(text)));
  text.remove_prefix(character.size());
  return character;
}

bool isBetween(std::string_view character, std::string_view first, std::string_view last) {
  return character >= first && character <= last;
}

bool isLetterOrDigit(std::string_view c) {
  if (c.size() == 1) return isBetween(c, "a", "z") || isBetween(c, "A", "Z") || isBetween(c, "0", "9");
  return (isBetween(c, "À", "\u1FFF") && c != "×" && c != "÷") || isBetween(c, "\u3041", "\uD7A3");
}

}  // namespace

std::string tidyText(std::string_view text) {
  std::string bytes(text.substr(0, 4 * limits::nameBytes));
  std::replace(bytes.begin(), bytes.end(), '\0', ' ');
  const std::string decoded = engine::decodeText(std::move(bytes));
  std::string tidy;
  for (std::string_view rest = decoded; !rest.empty() && tidy.size() < limits::nameBytes;) {
    const std::string_view c = takeCharacter(rest);
    if (c <= " " || isBetween(c, "\x7F", "\u00A0") || isBetween(c, "\u2028", "\u202F")) {
      if (!tidy.empty() && tidy.back() != ' ') tidy += ' ';
    } else if (c == "\"" || c == "“" || c == "”" || c == "„") {
      tidy += '\'';
    } else if (c == "\\") {
      tidy += '|';
    } else if (c != "/" || !tidy.ends_with('*')) {
      tidy += c;
    }
  }
  if (tidy.ends_with(' ')) tidy.pop_back();
  return tidy;
}

std::string pitchName(int cents, bool flat) {
  static constexpr std::array<const char*, 12> sharps{"C",  "C#", "D",  "D#", "E",  "F",
                                                      "F#", "G",  "G#", "A",  "A#", "B"};
  static constexpr std::array<const char*, 12> flats{"C",  "Db", "D",  "Eb", "E",  "F",
                                                     "Gb", "G",  "Ab", "A",  "Bb", "B"};
  int key = (cents + 49) / 100;
  // A quarter tone is named from its white key.
  if (cents % 100 == 50 && (sharps[key % 12][1] != '\0' || (flat && sharps[(key + 1) % 12][1] == '\0')))
    ++key;
  if (key < 12) return std::to_string(key);
  std::string name = fmt::format("{}{}", (flat ? flats : sharps)[key % 12], key / 12 - 1);
  if (cents != 100 * key) name += fmt::format("{:+}", cents - 100 * key);
  return name;
}

std::string asWord(std::string_view text) {
  std::string word;
  while (!text.empty() && word.size() < longestWord) {
    const std::string_view c = takeCharacter(text);
    if (isLetterOrDigit(c) || c == "♭") {
      word += c == "♭" ? "b" : c;
    } else if (!word.empty() && word.back() != '_') {
      word += '_';
    }
  }
  if (word.ends_with('_')) word.pop_back();
  return word;
}

std::string receiverName(std::string_view partName) {
  // All that could be taken for something else at the start of a line, or after a delay.
  constexpr std::string_view keywords =
      " abort antescofo bpm case cfwd chord closefile curve dummysilence during else event expr false forall "
      "gfwd global group"
      " hook if imap in jump kill let lfwd local loop loose map ms multi napro_trace nim note of openoutfile "
      "oscoff oscon oscrecv"
      " oscsend parfor pizzsection print return rubato s silence switch tab tempo tight "
      "top_level_groups_are_loose"
      " top_level_groups_are_tight transpose trill true until variance whenever while ";
  const std::string word = asWord(partName);
  if (word.empty()) return "Part";
  if (word[0] >= '0' && word[0] <= '9') return "Part_" + word;
  return keywords.find(' ' + engine::lowercase(word) + ' ') == keywords.npos ? word : word + "_part";
}

std::string Names::unique(const std::string& name) {
  int& uses = uses_[name];
  if (++uses == 1) return name;
  while (uses_.contains(fmt::format("{}_{}", name, uses))) ++uses;
  return uses_.emplace(fmt::format("{}_{}", name, uses), 1).first->first;
}

}  // namespace colla::importer
