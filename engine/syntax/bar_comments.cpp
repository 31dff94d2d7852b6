#include "engine/syntax/bar_comments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "engine/syntax/sources.hpp"
#include "engine/text/spelling.hpp"
#include "engine/text/utf8.hpp"

namespace colla::engine {
namespace {

constexpr std::string_view barMark = "// bar ", notationMark = "// notation: ";

bool take(std::string_view& text, std::string_view word) {
  const std::size_t start = std::min(text.find_first_not_of(" \t"), text.size());
  if (!text.substr(start).starts_with(word)) return false;
  text.remove_prefix(start + word.size());
  return true;
}

std::optional<double> takeNumber(std::string_view& text) {
  take(text, "");
  double value = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed);
  if (error != std::errc() || !(value >= 0 && value < 1e9)) return std::nullopt;
  text.remove_prefix(end - text.data());
  return value;
}

// Six-eight is beaten in two, and three-eight in three.
double conductorsBeat(double count, double unit) {
  return (count > 3 && std::fmod(count, 3) == 0 ? 12 : 4) / unit;
}

// `bar.beat` is how long before the next event it begins.
std::optional<Bar> readComment(std::string_view line) {
  if (!take(line, barMark)) return std::nullopt;
  Bar bar{std::string(line.substr(0, line.find_first_of(" [")))};
  line.remove_prefix(bar.name.size());
  if (bar.name.empty() || !take(line, "[")) return std::nullopt;
  const std::optional<double> count = takeNumber(line);
  const std::optional<double> unit = take(line, "/") ? takeNumber(line) : std::nullopt;
  if (!count || !unit || *unit < 1) return std::nullopt;
  bar.unit = {conductorsBeat(*count, *unit)};
  while (take(line, ",")) {
    if (take(line, "measure")) {
      const double number = takeNumber(line).value_or(0);
      if (number >= 1) bar.measure = static_cast<std::size_t>(number) - 1;
    } else if (take(line, "back")) {
      bar.beat = {takeNumber(line).value_or(0)};
      if (take(line, "/")) bar.beat.count /= std::max(1.0, takeNumber(line).value_or(1));
    }
  }
  return bar;
}

// "12" for measure12, Mes_12 and bar12_2; "12a" for m12a.
std::string nameInLabel(const std::string& label) {
  const std::size_t digit = label.find_first_of("0123456789");
  if (digit == label.npos || digit == 0) return {};
  std::string word = lowercase(label.substr(0, digit));
  if (word.find_last_of("_-. ") == word.size() - 1) word.pop_back();
  if (word != "measure" && word != "mesure" && word != "meas" && word != "mes" && word != "bar" &&
      word != "m")
    return {};
  std::size_t end = std::min(label.find_first_not_of("0123456789", digit), label.size());
  if (end < label.size() && label[end] >= 'a' && label[end] <= 'z') ++end;
  const bool repeats = end + 1 < label.size() && label[end] == '_' &&
                       label.find_first_not_of("0123456789", end + 1) == label.npos;
  return end == label.size() || (repeats && word == "bar") ? label.substr(digit, end - digit) : "";
}

// Of several on one beat the last counts: the events of the others have been taken out.
void readComments(const Score& score, const Sources::Buffer& file, std::map<Beats, Bar>& bars) {
  if (file.text.find(barMark) == std::string::npos) return;
  std::multimap<int, const Event*> byLine;
  for (const Event& event : score.events) {
    if (event.place.file == file.name) byLine.emplace_hint(byLine.end(), event.place.line, &event);
  }
  const std::string_view text = file.text;
  for (std::size_t line = 0; line < file.lineStarts.size() && !byLine.empty(); ++line) {
    const std::size_t end = line + 1 < file.lineStarts.size() ? file.lineStarts[line + 1] - 1 : text.size();
    std::optional<Bar> bar = readComment(text.substr(file.lineStarts[line], end - file.lineStarts[line]));
    if (!bar) continue;
    const auto next = byLine.upper_bound(static_cast<int>(line) + 1);
    const Event& last = *byLine.rbegin()->second;
    const Beats beat = std::max(
        Beats{}, (next != byLine.end() ? next->second->beat : last.beat + last.duration) - bar->beat);
    bar->beat = beat;
    bars[beat] = std::move(*bar);
  }
}

}  // namespace

std::string barComment(const std::string& name, int count, int unit, std::optional<std::size_t> measure) {
  return fmt::format("{}{} [{}/{}{}]\n", barMark, name, count, unit,
                     measure ? fmt::format(", measure {}", *measure + 1) : "");
}

std::string notationComment(const std::string& fileName) {
  for (std::string_view rest = fileName; !rest.empty(); rest.remove_prefix(utf8::sequenceLength(rest))) {
    if (utf8::sequenceLength(rest) == 0 || static_cast<unsigned char>(rest[0]) < ' ' || rest[0] == '\\' ||
        rest.starts_with("\u2028"))
      return {};
  }
  return fmt::format("{}{}\n", notationMark, fileName);
}

std::vector<Bar> findBars(const Score& score, const Sources& sources) {
  if (score.events.empty()) return {};
  std::map<Beats, Bar> found;
  std::set<std::string> unread(score.files.begin(), score.files.end());
  for (std::uint32_t i = sources.size(); i-- > 0;) {
    if (!sources[i].isExpansion && unread.erase(sources[i].name) > 0) readComments(score, sources[i], found);
  }
  // Beside comments, a label adds only a bar that they lack: a rehearsal mark may look like one.
  std::set<std::string> commented;
  for (const auto& [beat, bar] : found) commented.insert(bar.name);
  for (const Event& event : score.events) {
    for (const std::string& label : event.labels) {
      const std::string name = nameInLabel(label);
      if (name.empty() || commented.contains(name)) continue;
      const auto [bar, isNew] = found.try_emplace(event.beat, Bar{name, event.beat});
      if (isNew && bar != found.begin()) bar->second.unit = std::prev(bar)->second.unit;
    }
  }

  const Beats end = score.events.back().beat + score.events.back().duration;
  std::vector<Bar> bars;
  for (auto bar = found.begin(); bar != found.end() && bar->first < end; ++bar) {
    bar->second.duration = (std::next(bar) == found.end() ? end : std::next(bar)->first) - bar->first;
    bars.push_back(std::move(bar->second));
  }
  return bars;
}

std::string findNotation(const std::string& scorePath, std::string_view text) {
  std::size_t at = text.find(notationMark);
  while (at != text.npos && at > 0 && text[at - 1] != '\n') at = text.find(notationMark, at + 1);
  if (at == text.npos) return {};
  std::string_view name = text.substr(at + notationMark.size());
  name = name.substr(0, name.find('\n'));
  name = name.substr(0, name.find_last_not_of(" \t") + 1);
  if (name.empty() || name.find('/') != name.npos) return {};
  return scorePath.substr(0, scorePath.rfind('/') + 1).append(name);
}

}  // namespace colla::engine
