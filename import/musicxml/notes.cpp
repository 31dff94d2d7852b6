// Notes: their pitches, lengths and ornaments.
#include <fmt/format.h>

#include <algorithm>

#include "import/limits.hpp"
#include "import/musicxml/part_reader.hpp"

namespace colla::importer {
namespace {

using Figure = Note::Figure;

constexpr std::array<int, 8> semitones{0, 2, 4, 5, 7, 9, 11, 12};  // of the steps from C to C
constexpr int snareDrum = 38;
constexpr int accentVelocity = 14;  // about one dynamic louder

std::optional<double> semitonesOf(std::string_view accidental) {
  static constexpr std::pair<std::string_view, double> known[] = {{"natural", 0},
                                                                  {"sharp", 1},
                                                                  {"flat", -1},
                                                                  {"double-sharp", 2},
                                                                  {"sharp-sharp", 2},
                                                                  {"flat-flat", -2},
                                                                  {"natural-sharp", 1},
                                                                  {"natural-flat", -1},
                                                                  {"quarter-sharp", 0.5},
                                                                  {"quarter-flat", -0.5},
                                                                  {"three-quarters-sharp", 1.5},
                                                                  {"three-quarters-flat", -1.5}};
  for (const auto& [name, value] : known) {
    if (name == accidental) return value;
  }
  return std::nullopt;
}

Fraction typedLength(Node note) {
  constexpr int mostDots = 8;
  const Fraction plain = lengthOfType(trimmed(note.child_value("type")));
  int dots = 0;
  for (Node dot = note.child("dot"); dot && dots < mostDots; dot = dot.next_sibling("dot")) ++dots;
  return plain * Fraction((2 << dots) - 1, 1 << dots);
}

bool isInRange(int cents) { return cents >= limits::lowestCents && cents <= limits::highestCents; }

bool says(pugi::xml_attribute attribute, std::string_view value) { return attribute.value() == value; }

}  // namespace

Fraction lengthOfType(std::string_view type) {
  static constexpr std::array<std::string_view, 14> types{"1024th", "512th", "256th",  "128th",   "64th",
                                                          "32nd",   "16th",  "eighth", "quarter", "half",
                                                          "whole",  "breve", "long",   "maxima"};
  const auto found = std::find(types.begin(), types.end(), type);
  return found == types.end() ? Fraction() : Fraction(1 << (found - types.begin()), 256);
}

// Where a tuplet does not fit the file's divisions, its written duration is rounded.
Fraction PartReader::exactLength(Node node, Fraction written) const {
  constexpr double mostRounding = 0.13;  // of the length; more is no rounding, and the duration is trusted
  const Node ratio = node.child("time-modification");
  const auto actual = lenient(ratio.child_value("actual-notes"), 1, 10'000);
  const auto normal = lenient(ratio.child_value("normal-notes"), 1, 10'000);
  if (!actual || !normal) return written == 0 ? typedLength(node) : written;
  const Fraction exact = typedLength(node) * Fraction(std::llround(*normal), std::llround(*actual));
  if (written == 0) return exact;
  const bool rounded = std::abs(exact.real() - written.real()) <= mostRounding * exact.real() &&
                       !(exact * divisions_).isWhole();
  return rounded ? exact : written;
}

void PartReader::beginStem(Node node, bool grace) {
  endStem();
  if (!grace) endGraces();
  if (grace && graces_++ == 0) firstGrace_ = part_.notes.size();
  stem_.at = at_;
  if (grace) return;
  const Fraction written = node.child("duration") ? duration(node) : 0;
  stem_.length = exactLength(node, written);
  move(writtenAt_ + (written == 0 ? stem_.length : written), at_ + stem_.length);
}

// A mark on one note of a chord holds for them all.
void PartReader::endStem() {
  std::vector<Note>& notes = part_.notes;
  const Stem stem = std::exchange(stem_, {at_, 0, notes.size()});
  for (std::size_t i = stem.firstNote; i < notes.size(); ++i) {
    notes[i].staccato = stem.staccato;
    if (stem.figure == Figure::tremolo) {
      notes[i].figure = Figure::tremolo;
      notes[i].strokes = stem.strokes;
    }
  }
  if (stem.accent > 0) accents_.emplace(Spot{measure_, stem.at}, stem.accent);
  if (stem.figure == Figure::first) tremoloStart_ = stem;
  if (stem.figure != Figure::second || !tremoloStart_) return;
  const Stem start = *std::exchange(tremoloStart_, {});
  if (start.at + start.length != stem.at || start.firstNote == stem.firstNote ||
      stem.firstNote == notes.size())
    return;
  for (std::size_t i = start.firstNote; i < notes.size(); ++i) {
    if (notes[i].grace != 0) continue;
    notes[i].figure = i < stem.firstNote ? Figure::first : Figure::second;
    notes[i].strokes = stem.strokes;
    notes[i].spot.at = start.at;
    notes[i].length = start.length + stem.length;
  }
}

// Grace notes were numbered from the first, and must be from the last.
void PartReader::endGraces() {
  for (std::size_t i = firstGrace_; graces_ > 0 && i < part_.notes.size(); ++i)
    part_.notes[i].grace = graces_ + 1 - part_.notes[i].grace;
  graces_ = 0;
}

void PartReader::note(Node node) {
  if (++reading_.notes > limits::notes)
    throw ImportError(fmt::format("it has more than {} notes", limits::notes));
  const bool grace = !node.child("grace").empty();
  const bool inChord = node.child("chord") && (grace ? graces_ > 0 : stem_.length > 0);
  if (!inChord) beginStem(node, grace);
  Note note{
      .spot = {measure_, stem_.at}, .length = stem_.length, .velocity = -1, .grace = grace ? graces_ : 0};
  if (inChord && !grace && node.child("duration")) {
    note.length = exactLength(node, duration(node));
    here().length = std::max(here().length, note.end());
  }

  bool sounds = pitch(node, note);
  // Small notes that nobody can see are there to spell out an ornament.
  if (sounds && node.child("cue") && !says(node.attribute("print-object"), "no")) {
    warn("cue notes are left out");
    sounds = false;
  }
  if (sounds && !grace && note.length == 0) {
    warn("a note with no duration is left out");
    sounds = false;
  }
  if (!sounds) return notations(node, nullptr);

  note.voice = voices_.try_emplace(node.child_value("voice"), static_cast<int>(voices_.size())).first->second;
  note.pizzicato = node.attribute("pizzicato").as_bool();
  if (const auto percent = lenient(node.attribute("dynamics").value(), 0, 1000))
    note.velocity = std::min(127, static_cast<int>(std::lround(*percent * 0.9)));
  for (const Node tie : node.children("tie"))
    (says(tie.attribute("type"), "stop") ? note.tieStop : note.tieStart) = true;
  notations(node, &note);
  part_.notes.push_back(note);

  const int doubling = staves_[(node.child("staff").text().as_uint(1) - 1) % staves_.size()].doubling;
  if (doubling == 0 || note.program == drumKit || !isInRange(note.cents + doubling)) return;
  note.cents += doubling;
  note.other = isInRange(note.other + doubling) ? note.other + doubling : note.cents;
  part_.notes.push_back(note);
}

// False for a rest, and for what cannot sound.
bool PartReader::pitch(Node node, Note& note) {
  const auto named = instruments_.find(std::string_view(node.child("instrument").attribute("id").value()));
  const Instrument& played = named == instruments_.end() ? usual_ : named->second;
  const Node written = node.child("pitch");
  if (node.child("unpitched") || (written && played.drumKey != 0)) {
    if (played.drumKey == 0) warn("an unpitched note names no MIDI drum, and is played on the snare");
    note.program = drumKit;
    note.cents = note.other = 100 * (played.drumKey != 0 ? played.drumKey : snareDrum);
    return true;
  }
  if (!written) {
    if (!node.child("rest")) fail("a note has no pitch, and is not a rest");
    return false;
  }

  const std::string_view letter = trimmed(written.child_value("step"));
  const std::size_t step = letter.size() == 1 ? std::string_view("CDEFGABcdefgab").find(letter) : letter.npos;
  if (step == letter.npos)
    fail(fmt::format("step is \"{}\", and should be a letter from A to G", tidyText(letter)));
  const int degree = static_cast<int>(step % 7);
  const int octave = static_cast<int>(number(written.child_value("octave"), "octave", -1, 10));
  const double alter = alteration(node);
  const Staff& staff = staves_[(node.child("staff").text().as_uint(1) - 1) % staves_.size()];
  const int base = 1200 * (octave + 1) + staff.transposition;
  note.cents = base + 100 * semitones[degree] + static_cast<int>(std::lround(100 * alter));
  note.flat = alter < 0 || (staff.transposition % 1200 != 0 && alter == 0);
  note.program = played.program;

  accidentals_[7 * octave + degree] = alter;
  const auto earlier = accidentals_.find(7 * octave + degree + 1);
  const double above = earlier != accidentals_.end() ? earlier->second : staff.key[(degree + 1) % 7];
  naturalAbove_ = base + 100 * semitones[degree + 1];
  note.other = std::clamp(naturalAbove_ + static_cast<int>(std::lround(100 * above)), limits::lowestCents,
                          limits::highestCents);
  if (!isInRange(note.cents)) warn("a note outside the range of MIDI keys is left out");
  return isInRange(note.cents);
}

// Some programs draw a microtone's accidental and give no <alter> for it.
double PartReader::alteration(Node node) {
  if (const Node alter = node.child("pitch").child("alter"))
    return number(alter.child_value(), "alter", -12, 12);
  const std::string_view accidental = trimmed(node.child_value("accidental"));
  if (accidental.empty()) return 0;
  const std::optional<double> drawn = semitonesOf(accidental);
  if (!drawn) warn("an accidental whose size the file does not give is left out");
  return drawn && *drawn != std::round(*drawn) ? *drawn : 0;
}

// `note` is null for a rest, and is otherwise about to be the part's next.
void PartReader::notations(Node node, Note* note) {
  constexpr int mostMarks = 100;  // each may look through the whole note
  int marks = 0;
  for (const Node group : node.children("notations")) {
    for (const Node mark : group.children()) {
      if (++marks > mostMarks) fail(fmt::format("a note has more than {} notations", mostMarks));
      const std::string_view name = mark.name();
      if (name == "fermata") {
        sheet_.fermatas.push_back({measure_, stem_.at + stem_.length});
      } else if (name == "dynamics") {
        const Fraction after = std::exchange(at_, stem_.at);
        dynamics(mark);
        at_ = after;
      } else if (!note) {
        continue;
      } else if (name == "tied") {
        const pugi::xml_attribute type = mark.attribute("type");
        note->tieStart = note->tieStart || says(type, "start") || says(type, "continue");
        note->tieStop = note->tieStop || says(type, "stop") || says(type, "continue");
      } else if (name == "ornaments") {
        ornaments(mark, node.child("type"), *note);
      } else if (name == "glissando" || name == "slide") {
        glide(mark, *note);
      } else if (name == "articulations") {
        stem_.staccato =
            stem_.staccato || mark.child("staccato") || mark.child("staccatissimo") || mark.child("spiccato");
        if (mark.child("accent") || mark.child("strong-accent")) stem_.accent = accentVelocity;
        if (mark.child("scoop") || mark.child("plop") || mark.child("doit") || mark.child("falloff"))
          warn("a slide with no pitch at one end is left out");
      } else if (name == "technical") {
        if (mark.child("bend")) warn("a bend is left out");
        if (const Node harmonic = mark.child("harmonic");
            harmonic.first_child() && !harmonic.child("sounding-pitch"))
          warn("a harmonic is taken at its written pitch");
      }
    }
  }
}

void PartReader::ornaments(Node node, Node type, Note& note) {
  for (const Node mark : node.children()) {
    const std::string_view name = mark.name();
    if (name == "trill-mark" || name == "shake") {
      note.figure = Figure::trill;
    } else if (name == "wavy-line") {
      const std::string line = mark.attribute("number").as_string("1");
      const auto open = wavyLines_.find(line);
      if (says(mark.attribute("type"), "start")) {
        note.figure = Figure::trill;
        wavyLines_[line] = part_.notes.size();
      } else if (says(mark.attribute("type"), "stop") && open != wavyLines_.end()) {
        constexpr std::size_t longestLine = 256;  // notes; the start of a longer one belongs to another
        for (std::size_t i = open->second;
             i < part_.notes.size() && part_.notes.size() - open->second < longestLine; ++i) {
          Note& under = part_.notes[i];
          if (under.voice == part_.notes[open->second].voice && under.figure == Figure::plain)
            under.figure = Figure::trill;
        }
        note.figure = Figure::trill;
        wavyLines_.erase(open);
      }
    } else if (name == "accidental-mark") {
      const std::optional<double> alter = semitonesOf(trimmed(mark.child_value()));
      const int above = naturalAbove_ + static_cast<int>(100 * alter.value_or(0));
      if (alter && note.figure == Figure::trill && isInRange(above)) note.other = above;
    } else if (name == "tremolo") {
      const pugi::xml_attribute kind = mark.attribute("type");
      stem_.figure = says(kind, "start")  ? Figure::first
                     : says(kind, "stop") ? Figure::second
                                          : Figure::tremolo;
      stem_.strokes = static_cast<int>(lenient(mark.child_value(), 0, 8).value_or(0));
      // The note's own flags count as strokes.
      const Fraction value = lengthOfType(trimmed(type.child_value()));
      if (stem_.strokes > 0 && value > 0 && value < 1) stem_.strokes -= std::ilogb(value.real());
    } else if (mark.type() == pugi::node_element) {
      warn("a mordent, a turn or a like ornament is reduced to its main note");
    }
  }
}

void PartReader::glide(Node node, const Note& note) {
  const std::string line = std::string(node.name()) + node.attribute("number").as_string("1");
  // One note may end a line and begin the next, in either order.
  const auto open = glides_.find(line);
  if (open != glides_.end() && open->second < part_.notes.size()) {
    Note& from = part_.notes[open->second];
    const bool stops = !node.parent().find_child_by_attribute(node.name(), "type", "stop").empty();
    if (stops && from.cents != note.cents && from.program != drumKit && note.program != drumKit) {
      from.figure = Figure::glide;
      from.other = note.cents;
    }
    glides_.erase(open);
  }
  if (says(node.attribute("type"), "start")) glides_[line] = part_.notes.size();
}

}  // namespace colla::importer
