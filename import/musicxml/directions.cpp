// What stands above and below the staff: tempi, dynamics, pedals, rehearsal marks and the signs of form.
#include <algorithm>
#include <charconv>

#include "engine/text/spelling.hpp"
#include "import/limits.hpp"
#include "import/musicxml/part_reader.hpp"

namespace colla::importer {
namespace {

using Kind = WrittenTempo::Kind;

constexpr int usualVelocity = 80;
constexpr int dynamicStep = 16;  // in velocity: from mf to f, and across a hairpin that names no goal

// The first number in "c. 108" or "72-80".
double firstNumber(std::string text) {
  std::replace(text.begin(), text.end(), ',', '.');
  double value = 0;
  const std::size_t digit = std::min(text.find_first_of("0123456789"), text.size());
  std::from_chars(text.data() + digit, text.data() + text.size(), value, std::chars_format::fixed);
  return value;
}

double tempoOfWord(const std::string& text) {
  static constexpr std::pair<std::string_view, double> tempos[] = {
      {"grave", 40},   {"largo", 50},     {"lento", 52},       {"larghetto", 60},   {"adagio", 66},
      {"andante", 84}, {"andantino", 92}, {"moderato", 108},   {"allegretto", 112}, {"allegro", 132},
      {"vivace", 160}, {"presto", 180},   {"prestissimo", 200}};
  for (const auto& [word, bpm] : tempos) {
    if (text.starts_with(word)) return bpm;
  }
  return 0;
}

// "♩. = 60", typed as text.
double tempoOfText(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == text.npos) return 0;
  std::string_view unit = trimmed(std::string_view(text).substr(0, equals));
  const double dot = unit.ends_with('.') ? 1.5 : 1;
  if (unit.ends_with('.')) unit = trimmed(unit.substr(0, unit.size() - 1));
  const double beats = unit.ends_with("♩")            ? 1
                       : unit.ends_with("♪")          ? 0.5
                       : unit.ends_with("\U0001D15E") ? 2
                                                      : 0;
  return beats * dot * firstNumber(text.substr(equals));
}

// 0 unless the mark is p, mf, ff or the like.
int velocityOf(std::string_view mark) {
  if (mark == "mp") return usualVelocity - dynamicStep;
  if (mark == "mf") return usualVelocity;
  const int count = static_cast<int>(std::min<std::size_t>(mark.size(), 6));
  if (count > 0 && mark.find_first_not_of('f') == mark.npos)
    return std::min(127, usualVelocity + count * dynamicStep);
  if (count > 0 && mark.find_first_not_of('p') == mark.npos)
    return std::max(12, usualVelocity - (count + 1) * dynamicStep);
  return 0;
}

// A level at a position in beats, which may grow to the next one.
struct Level {
  int velocity = 0;
  bool ramps = false;
};

double levelAt(const std::map<double, Level>& levels, double position) {
  const auto next = levels.upper_bound(position);
  const auto& [from, level] = *std::prev(next);
  if (!level.ramps || next == levels.end()) return level.velocity;
  return std::lerp(level.velocity, next->second.velocity, (position - from) / (next->first - from));
}

}  // namespace

void PartReader::direction(Node node) {
  const Fraction cursor = at_;
  if (const Node offset = node.child("offset"); offset.attribute("sound").as_bool()) {
    const double most = std::min(divisions_.real() * limits::barBeats, 1e9);
    at_ = std::max<Fraction>(
        0, at_ + Fraction::near(lenient(offset.child_value(), -most, most).value_or(0)) / divisions_);
  }
  const Node playback = node.child("sound");
  const bool saysForm = playback.attribute("coda") || playback.attribute("tocoda") ||
                        playback.attribute("dalsegno") || playback.attribute("dacapo");
  std::string text;
  for (const Node type : node.children("direction-type")) {
    for (const Node mark : type.children()) {
      const std::string_view name = mark.name();
      if (name == "words" && text.size() < limits::nameBytes) text += mark.child_value();
      if (name == "metronome") metronome(mark);
      if (name == "dynamics") dynamics(mark);
      if (name == "wedge") wedge(mark);
      if (name == "pedal") pedal(mark);
      if (name == "rehearsal") sheet_.rehearsals.push_back({spot(), tidyText(mark.child_value())});
      if (name == "segno" && !saysForm && !here().segno) here().segno = "";
      if (name == "coda" && !saysForm) reading_.codaSigns.insert(spot());
      if (name == "scordatura") warn("a scordatura is left out");
    }
  }
  if (!text.empty() && !saysForm) words(engine::lowercase(tidyText(text)));
  if (playback) sound(playback);
  at_ = cursor;
}

void PartReader::sound(Node node) {
  for (const pugi::xml_attribute attribute : node.attributes()) {
    const std::string_view name = attribute.name(), value = attribute.value();
    // A tempo of 0 means that the player should be asked.
    if (name == "tempo" && value != "0")
      tempo(Kind::sound, lenient(value, 0, limits::fastestTempo).value_or(0));
    if (name == "dynamics") {
      if (const auto percent = lenient(value, 1, 1000))
        levels_[spot()] = std::min(127, static_cast<int>(std::lround(*percent * 0.9)));
    }
    if (name == "pizzicato") plucked_[spot()] = attribute.as_bool();
    if (name == "segno") here().segno = tidyText(value);
    if (name == "coda") here().coda = tidyText(value);
    if (name == "dalsegno") here().dalSegno = tidyText(value);
    if (name == "tocoda") here().toCoda = tidyText(value);
    if (name == "dacapo") here().daCapo = attribute.as_bool();
    if (name == "fine") here().fine = true;
    if (name == "forward-repeat") here().opensRepeat = true;
    if (name == "time-only") warn("a direction for certain passes is taken on every pass");
    const int pedal = name == "damper-pedal"      ? sustainPedal
                      : name == "soft-pedal"      ? softPedal
                      : name == "sostenuto-pedal" ? sostenutoPedal
                                                  : 0;
    if (pedal != 0) {
      const double percent = lenient(value, 0, 100).value_or(value == "yes" ? 100 : 0);
      part_.controls.push_back({spot(), pedal, static_cast<int>(std::lround(percent * 1.27))});
    }
  }
  instrument(node.child("midi-instrument"));
  if (const Node swing = node.child("swing"); swing && !swing.child("straight"))
    warn("swing is played straight");
}

void PartReader::tempo(Kind kind, double value) {
  if (value < (kind == Kind::ratio ? 0.01 : limits::slowestTempo) || value > limits::fastestTempo) {
    sheet_.warnings.add(Warnings::wholeScore, measure_,
                        "a tempo mark that gives no usable tempo is left out");
    return;
  }
  WrittenTempo& known = reading_.tempos[spot()];
  if (known.value == 0 || kind > known.kind) known = {kind, value};
}

void PartReader::metronome(Node node) {
  std::vector<double> units;
  double dot = 0;
  const auto take = [&](Node child) {
    const std::string_view name = child.name();
    if (name == "beat-unit") dot = lengthOfType(trimmed(child.child_value())).real();
    if (name == "beat-unit-dot") dot /= 2;
    if (name.starts_with("beat-unit") && !units.empty()) units.back() += dot;
  };
  for (const Node child : node.children()) {
    const std::string_view name = child.name();
    if (name == "beat-unit") units.push_back(0);
    if (name != "beat-unit-tied") take(child);
    for (const Node tied : child.children()) take(tied);
  }
  if (units.size() == 2 && units[0] > 0) return tempo(Kind::ratio, units[1] / units[0]);
  tempo(Kind::metronome, units.empty() ? 0 : units[0] * firstNumber(node.child_value("per-minute")));
}

// For files that print a direction and do not say how it sounds.
void PartReader::words(const std::string& text) {
  if (const double bpm = tempoOfText(text); bpm > 0) return tempo(Kind::metronome, bpm);
  if (const double bpm = tempoOfWord(text); bpm > 0) return tempo(Kind::word, bpm);
  std::string bare = text;
  std::erase_if(bare, [](char c) { return c == ' ' || c == '.'; });
  const auto jumps = [&bare](const std::string& initials, std::string_view whole) {
    return bare == initials || bare.starts_with(initials + "al") || bare.starts_with(initials + "senza") ||
           bare.ends_with(whole) || bare.starts_with(whole);
  };
  if (jumps("dc", "dacapo")) {
    here().daCapo = true;
  } else if (jumps("ds", "dalsegno")) {
    here().dalSegno = here().dalSegno.value_or("");
  } else if (bare.starts_with("tocoda") || bare == "alcoda") {
    here().toCoda = here().toCoda.value_or("");
  } else if (bare == "coda") {
    here().coda = here().coda.value_or("");
  } else if (bare == "fine") {
    here().fine = true;
  } else if (bare.starts_with("pizz") || bare.starts_with("arco")) {
    plucked_[spot()] = bare.starts_with("pizz");
  }
}

void PartReader::dynamics(Node node) {
  for (const Node mark : node.children()) {
    const std::string_view name = mark.name();
    if (const int velocity = velocityOf(name)) {
      levels_[spot()] = velocity;
    } else if (name.starts_with("sf") || name.starts_with("rf") || name == "fz" || name == "fp") {
      const int after = velocityOf(name.substr(std::min(name.find('p'), name.size())));
      if (after > 0) levels_[spot()] = after;
      accents_[spot()] = (after > 0 ? 3 : 2) * dynamicStep;
    }
  }
}

void PartReader::wedge(Node node) {
  const std::string_view type = node.attribute("type").value();
  if (type == "crescendo" || type == "diminuendo") wedge_ = {spot(), {}, type == "crescendo" ? 1 : -1};
  if (type != "stop" || !wedge_) return;
  wedges_.push_back({wedge_->from, spot(), wedge_->direction});
  wedge_.reset();
}

void PartReader::pedal(Node node) {
  const std::string_view type = node.attribute("type").value();
  const auto add = [this](int number, int value) { part_.controls.push_back({spot(), number, value}); };
  const bool sostenuto = !part_.controls.empty() && part_.controls.back().number == sostenutoPedal &&
                         part_.controls.back().value > 0;
  if (type == "stop" || type == "change") add(sostenuto ? sostenutoPedal : sustainPedal, 0);
  if (type == "start" || type == "change" || type == "resume") add(sustainPedal, 127);
  if (type == "sostenuto") add(sostenutoPedal, 127);
}

// Marks hold by their place in time, and the voices of a measure are read one after another.
void PartReader::applyDynamics() {
  constexpr double goalReach = 2;  // beats after a hairpin within which a mark is its goal
  std::vector<double> starts{0};
  starts.reserve(measure_ + 1);
  for (std::size_t i = 0; i < measure_; ++i)
    starts.push_back(starts.back() + sheet_.measures[i].length.real());
  const auto position = [&starts](const Spot& spot) { return starts[spot.bar] + spot.at.real(); };

  std::map<double, Level> levels{{0, {usualVelocity}}};
  for (const auto& [spot, velocity] : levels_) levels[position(spot)] = {velocity};
  for (const Wedge& hairpin : wedges_) {
    const double from = position(hairpin.from), to = position(hairpin.to);
    if (to <= from) continue;
    const int velocity = static_cast<int>(levelAt(levels, from));
    levels[from] = {velocity, true};
    const auto goal = levels.upper_bound(from);
    if (goal == levels.end() || goal->first > to + goalReach)
      levels[to] = {
          std::clamp(velocity + hairpin.direction * dynamicStep, 2 * dynamicStep, 127 - dynamicStep)};
  }

  for (Note& note : part_.notes) {
    if (const auto next = plucked_.upper_bound(note.spot); next != plucked_.begin())
      note.pizzicato = note.pizzicato || std::prev(next)->second;
    if (note.velocity >= 0) continue;
    const auto accent = accents_.find(note.spot);
    const double velocity =
        levelAt(levels, position(note.spot)) + (accent == accents_.end() ? 0 : accent->second);
    note.velocity = std::clamp(static_cast<int>(std::lround(velocity)), 1, 127);
  }
}

}  // namespace colla::importer
