#include "import/musicxml/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "engine/text/spelling.hpp"
#include "import/limits.hpp"
#include "import/musicxml/document.hpp"
#include "import/musicxml/part_reader.hpp"

namespace colla::importer {
namespace {

constexpr double mostDivisions = 1e9;

// The whole numbers in "3+2" or "1, 2", with "1-3" as a range.
std::vector<int> numbersIn(std::string_view text) {
  constexpr std::size_t most = 1000;
  std::vector<int> numbers;
  bool range = false;
  for (const char *at = text.data(), *end = at + text.size(); at < end && numbers.size() < most;) {
    if (*at < '0' || *at > '9') {
      range = *at++ == '-' || range;
      continue;
    }
    int value = 0;
    at = std::from_chars(at, end, value).ptr;
    while (range && !numbers.empty() && numbers.back() + 1 < std::min(value, limits::passes))
      numbers.push_back(numbers.back() + 1);
    numbers.push_back(value);
    range = false;
  }
  return numbers;
}

// For files that name an instrument and give no program. The first match counts.
int programByName(const std::string& name) {
  static constexpr std::pair<std::string_view, int> programs[] = {
      {"piano", 1},      {"harpsi", 7},   {"cembalo", 7},   {"celest", 9},    {"glock", 10},
      {"vibra", 12},     {"marimba", 13}, {"xylo", 14},     {"organ", 20},    {"accord", 22},
      {"guitar", 25},    {"cello", 43},   {"violin", 41},   {"viola", 42},    {"violon", 41},
      {"bassoon", 71},   {"fagot", 71},   {"contrab", 44},  {"double b", 44}, {"harp", 47},
      {"timpani", 48},   {"string", 49},  {"trumpet", 57},  {"trombon", 58},  {"tuba", 59},
      {"english h", 70}, {"horn", 61},    {"sax", 66},      {"oboe", 69},     {"clarinet", 72},
      {"piccolo", 73},   {"flut", 74},    {"recorder", 75}, {"soprano", 53},  {"alto", 53},
      {"tenor", 53},     {"voice", 53},   {"choir", 53}};
  for (const auto& [word, program] : programs) {
    if (name.find(word) != name.npos) return program;
  }
  return 1;
}

void readHeading(Node score, Sheet& sheet) {
  const std::string work = tidyText(score.child("work").child_value("work-title"));
  const std::string movement = tidyText(score.child_value("movement-title"));
  sheet.title = work.empty() || work == movement ? movement
                : movement.empty()               ? work
                                                 : work + ": " + movement;
  sheet.composer = tidyText(
      score.child("identification").find_child_by_attribute("creator", "type", "composer").child_value());
}

void settleMeasures(Reading& reading) {
  Meter meter;
  for (std::size_t i = 0; i < reading.sheet.measures.size(); ++i) {
    Measure& measure = reading.sheet.measures[i];
    if (const auto change = reading.meters.find(i); change != reading.meters.end()) meter = change->second;
    measure.meter = meter;
    if (measure.length == 0) measure.length = meter.length();
  }
  for (const std::size_t bar : reading.barFermatas)
    reading.sheet.fermatas.push_back({bar, reading.sheet.measures[bar].length});
}

// Of two bare coda signs, the first is where to leave and the second where to go.
void settleCodas(Reading& reading) {
  std::vector<Measure>& measures = reading.sheet.measures;
  if (reading.codaSigns.empty()) return;
  const Spot first = *reading.codaSigns.begin(), last = *reading.codaSigns.rbegin();
  const auto leaves = [](const Measure& measure) { return measure.toCoda.has_value(); };
  if (first.bar != last.bar && std::none_of(measures.begin(), measures.end(), leaves))
    measures[first.at == 0 && first.bar > 0 ? first.bar - 1 : first.bar].toCoda = "";
  if (!measures[last.bar].coda && !measures[last.bar].toCoda) measures[last.bar].coda = "";
}

// A word such as Allegro counts only until the file gives a number.
void settleTempos(Reading& reading) {
  using Kind = WrittenTempo::Kind;
  bool numbered = false;
  double bpm = defaultTempo;
  for (const auto& [spot, tempo] : reading.tempos) {
    if (tempo.kind == Kind::word && numbered) continue;
    numbered = numbered || tempo.kind != Kind::word;
    bpm = std::clamp(tempo.kind == Kind::ratio ? bpm * tempo.value : tempo.value, limits::slowestTempo,
                     limits::fastestTempo);
    reading.sheet.tempos.push_back({spot, bpm});
  }
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(space), text.size()));
  return text.substr(0, text.find_last_not_of(space) + 1);
}

PartReader::PartReader(Reading& reading, Node declaration)
    : reading_(reading),
      sheet_(reading.sheet),
      index_(sheet_.parts.size()),
      part_(sheet_.parts.emplace_back()) {
  const std::string instrumentName =
      tidyText(declaration.child("score-instrument").child_value("instrument-name"));
  part_.name = tidyText(declaration.child_value("part-name"));
  if (part_.name.empty()) part_.name = instrumentName;
  if (part_.name.empty()) part_.name = fmt::format("Part {}", index_ + 1);
  usual_.program = programByName(engine::lowercase(part_.name + ' ' + instrumentName));
  // The first instrument is the usual one, so it is read last.
  for (const Node node : declaration.children("midi-instrument")) instrument(node);
  const Node first = declaration.child("midi-instrument");
  instrument(first);
  // Some programs write a volume of 0 when they have none to give.
  if (const auto volume = lenient(first.child_value("volume"), 1, 100))
    part_.controls.push_back({{}, volumeController, static_cast<int>(std::lround(*volume * 1.27))});
  if (const auto pan = lenient(first.child_value("pan"), -90, 90); pan && *pan != 0)
    part_.controls.push_back({{}, panController, static_cast<int>(std::lround(64 + *pan * 0.7))});
}

void PartReader::instrument(Node node) {
  if (!node) return;
  Instrument& known =
      instruments_.try_emplace(node.attribute("id").value(), Instrument{usual_.program}).first->second;
  if (const auto program = lenient(node.child_value("midi-program"), 1, 128))
    known.program = static_cast<int>(*program);
  if (const auto drum = lenient(node.child_value("midi-unpitched"), 2, 128))
    known.drumKey = static_cast<int>(*drum) - 1;
  usual_ = known;
}

void PartReader::read(Node part) {
  for (const Node node : part.children("measure")) {
    if (measure_ == limits::bars) throw ImportError(fmt::format("it has more than {} bars", limits::bars));
    if (measure_ == sheet_.measures.size()) {
      std::string name = tidyText(node.attribute("number").value());
      sheet_.measures.push_back({name.empty() ? std::to_string(measure_ + 1) : std::move(name)});
    }
    measure(node);
    ++measure_;
  }
  applyDynamics();
}

void PartReader::measure(Node node) {
  at_ = writtenAt_ = 0;
  stem_ = {.firstNote = part_.notes.size()};
  tremoloStart_.reset();
  visited_.clear();
  accidentals_.clear();
  for (const Node child : node.children()) {
    const std::string_view name = child.name();
    if (name == "note") {
      note(child);
    } else if (name == "backup" || name == "forward") {
      shift(child, name == "backup" ? -1 : 1);
    } else if (name == "attributes") {
      attributes(child);
    } else if (name == "direction") {
      direction(child);
    } else if (name == "sound") {
      sound(child);
    } else if (name == "barline") {
      barline(child);
    } else if (name == "harmony" || name == "figured-bass") {
      warn("chord symbols and figures are not played");
    }
  }
  endStem();
  endGraces();
  if (here().ending.empty()) here().ending = ending_;
  if (!ending_.empty()) lastEnding_ = measure_;
  if (std::exchange(endingStops_, false)) ending_.clear();
}

void PartReader::move(Fraction written, Fraction exact) {
  writtenAt_ = written;
  at_ = exact;
  if (at_ > limits::barBeats) fail(fmt::format("the bar is longer than {} beats", limits::barBeats));
  visited_.emplace(written, exact);
  here().length = std::max(here().length, at_);
}

void PartReader::shift(Node node, int direction) {
  endStem();
  endGraces();
  const Fraction by = duration(node) * direction;
  const Fraction written = writtenAt_ + by, exact = at_ + by;
  if (written <= 0 || exact <= 0) return move(0, 0);
  const auto known = visited_.find(written);
  if (known != visited_.end()) return move(written, known->second);
  move(exact, exact);
}

void PartReader::attributes(Node node) {
  for (const Node child : node.children()) {
    const std::string_view name = child.name();
    if (name == "divisions")
      divisions_ = Fraction::near(number(child.child_value(), "divisions", 0.001, mostDivisions));
    if (name == "time") time(child);
    if (name != "key" && name != "transpose") continue;
    const std::size_t only = child.attribute("number").as_uint();
    for (std::size_t i = 0; i < staves_.size(); ++i) {
      if (only != 0 && only != i + 1) continue;
      Staff& staff = staves_[i];
      if (name == "key") {
        key(child, staff);
        continue;
      }
      const auto interval = [&](const char* what, double most) {
        return child.child(what) ? number(child.child_value(what), what, -most, most) : 0;
      };
      staff.transposition = static_cast<int>(
          std::lround(100 * interval("chromatic", 127) + 1200 * interval("octave-change", 10)));
      const Node doubled = child.child("double");
      staff.doubling = !doubled ? 0 : doubled.attribute("above").as_bool() ? 1200 : -1200;
    }
  }
}

void PartReader::key(Node node, Staff& staff) const {
  staff.key = {};
  const int fifths = static_cast<int>(lenient(node.child_value("fifths"), -21, 21).value_or(0));
  // Sharps go up by fifths from F, and flats by fourths from B.
  for (int i = 0; i < fifths; ++i) staff.key[(3 + 4 * i) % 7] += 1;
  for (int i = 0; i < -fifths; ++i) staff.key[(6 + 3 * i) % 7] -= 1;
  for (const Node step : node.children("key-step")) {
    const std::size_t index = std::string_view("CDEFGAB").find(trimmed(step.child_value()));
    if (index < staff.key.size())
      staff.key[index] = lenient(step.next_sibling().child_value(), -3, 3).value_or(0);
  }
}

// 3+2/8 is five-eight, and 2/4 + 3/8 is seven-eight.
void PartReader::time(Node node) {
  constexpr int most = 1024;
  Fraction wholes;
  int unit = 1;
  for (const Node beats : node.children("beats")) {
    const int type = static_cast<int>(lenient(beats.next_sibling().child_value(), 1, most).value_or(4));
    unit = std::lcm(unit, type);
    for (const int count : numbersIn(beats.child_value()))
      wholes = wholes + Fraction(std::min(count, most), type);
    if (unit > most || wholes * 4 > limits::barBeats) return warn("an impossible time signature is left out");
  }
  if (wholes > 0)
    reading_.meters.emplace(measure_, Meter{static_cast<int>(std::lround(wholes.real() * unit)), unit});
}

void PartReader::barline(Node node) {
  const std::string_view location = node.attribute("location").as_string("right");
  if (node.child("fermata") && (location != "left" || measure_ > 0))
    reading_.barFermatas.push_back(location == "left" ? measure_ - 1 : measure_);
  if (const Node sign = node.child("ending")) ending(sign);
  if (node.child("segno") || node.attribute("segno"))
    here().segno = tidyText(node.attribute("segno").value());
  if (node.attribute("coda")) here().coda = tidyText(node.attribute("coda").value());
  if (node.child("coda")) reading_.codaSigns.insert(spot());

  const Node repeat = node.child("repeat");
  if (!repeat) return;
  if (location == "middle") warn("a repeat sign inside a bar is moved to the barline");
  if (std::string_view(repeat.attribute("direction").value()) == "forward") {
    here().opensRepeat = true;
    return;
  }
  Measure& closing = location == "left" && measure_ > 0 ? sheet_.measures[measure_ - 1] : here();
  const pugi::xml_attribute times = repeat.attribute("times");
  closing.passes =
      times ? std::max(1, static_cast<int>(number(times.value(), "times", 0, limits::passes))) : 2;
  closing.repeatsAfterJump = repeat.attribute("after-jump").as_bool();
}

void PartReader::ending(Node node) {
  if (std::string_view(node.attribute("type").value()) != "start") {
    endingStops_ = true;
    return;
  }
  std::vector<int> passes = numbersIn(node.attribute("number").value());
  if (passes.empty()) passes = numbersIn(node.child_value());
  std::erase_if(passes, [](int pass) { return pass < 1 || pass > limits::passes; });
  if (passes.empty()) warn("an ending with no number is played every time");
  ending_ = {passes.begin(), passes.end()};
  endingStops_ = false;
  here().opensEnding = !ending_.empty();
  if (ending_.empty() || ending_.contains(1) || !lastEnding_ || *lastEnding_ >= measure_) return;

  // A bracket is often drawn shorter than the ending, which runs on to its repeat sign.
  std::vector<Measure>& measures = sheet_.measures;
  const auto from = measures.begin() + static_cast<std::ptrdiff_t>(*std::exchange(lastEnding_, {}));
  const auto to = measures.begin() + static_cast<std::ptrdiff_t>(measure_);
  const auto closes = std::find_if(from, to, [](const Measure& one) { return one.passes > 0; });
  for (auto between = from + 1; closes == to - 1 && between < to; ++between) between->ending = from->ending;
}

std::optional<double> PartReader::lenient(std::string_view text, double least, double most) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool good =
      error == std::errc() && end == text.data() + text.size() && value >= least && value <= most;
  return good ? std::optional(value) : std::nullopt;
}

double PartReader::number(std::string_view text, std::string_view what, double least, double most) const {
  if (const std::optional<double> value = lenient(text, least, most)) return *value;
  fail(fmt::format("{} is \"{}\", and should be a number from {} to {}", what, tidyText(text), least, most));
}

Fraction PartReader::duration(Node node) const {
  const double divisions = number(node.child_value("duration"), "duration", 0, mostDivisions);
  if (divisions > divisions_.real() * limits::barBeats)
    fail(fmt::format("a duration is over {} beats", limits::barBeats));
  return Fraction::near(divisions) / divisions_;
}

void PartReader::fail(std::string_view cause) const {
  throw ImportError(fmt::format("bar {} of {}: {}", sheet_.measures[measure_].name, part_.name, cause));
}

Sheet readMusicXml(std::string_view bytes) {
  const Document document(bytes);
  const Node list = document.score().child("part-list");
  Reading reading;
  readHeading(document.score(), reading.sheet);
  Node inOrder = list.child("score-part");
  for (const Node part : document.score().children("part")) {
    if (reading.sheet.parts.size() == limits::parts)
      throw ImportError(fmt::format("it has more than {} parts", limits::parts));
    const pugi::xml_attribute id = part.attribute("id");
    PartReader(reading, id ? list.find_child_by_attribute("score-part", "id", id.value()) : inOrder)
        .read(part);
    inOrder = inOrder.next_sibling("score-part");
  }
  if (reading.sheet.measures.empty()) throw ImportError("it holds no bars");
  settleMeasures(reading);
  settleCodas(reading);
  settleTempos(reading);
  return std::move(reading.sheet);
}

}  // namespace colla::importer
