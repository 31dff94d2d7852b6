// Music as it is written, whichever kind of file it came from. A beat is a quarter note.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "import/fraction.hpp"

namespace colla::importer {

constexpr int drumKit = 0;  // in place of a General MIDI program, which counts from 1
constexpr int pizzicatoStrings = 46;
constexpr int volumeController = 7, panController = 10, sustainPedal = 64, sostenutoPedal = 66,
              softPedal = 67;
constexpr double defaultTempo = 120;

// In a Sheet, a measure and the beats since its start. In a Timeline, a bar and the beats since the top.
struct Spot {
  std::size_t bar = 0;
  Fraction at;

  friend auto operator<=>(const Spot&, const Spot&) = default;
};

struct Note {
  enum class Figure {
    plain,
    trill,    // with `other`
    glide,    // to `other`
    tremolo,  // struck again and again
    first,    // these two alternate
    second,
  };

  Spot spot;
  Fraction length;
  int cents = 0;  // as it sounds; for a drum, its key
  int other = 0;
  int velocity = 80;  // 0 is written but not played
  int program = 1;
  int voice = 0;
  int grace = 0;    // 1 is the last grace note before the main one
  int strokes = 0;  // each halves a tremolo's notes, from one beat; 0 is unmeasured
  Figure figure = Figure::plain;
  bool flat = false;  // spelled so
  bool tieStart = false;
  bool tieStop = false;
  bool held = false;  // not struck: it goes on from a note that could not be joined to it
  bool staccato = false;
  bool pizzicato = false;

  Fraction end() const { return spot.at + length; }
};

struct Control {
  Spot spot;
  int number = 0;
  int value = 0;
};

struct Part {
  std::string name;
  std::vector<Note> notes;
  std::vector<Control> controls;
};

struct Meter {
  int count = 4;
  int unit = 4;

  Fraction length() const { return {std::int64_t{4} * count, unit}; }
};

struct Measure {
  std::string name;
  Fraction length;
  Meter meter;

  bool opensRepeat = false;
  int passes = 0;  // of the repeat that it closes
  bool repeatsAfterJump = false;
  std::set<int> ending;  // the passes on which it is played; empty for all
  bool opensEnding = false;

  // Signs, and the jumps at the measure's end that name them. A name may be empty.
  std::optional<std::string> segno, coda, dalSegno, toCoda;
  bool daCapo = false;
  bool fine = false;
};

struct TempoMark {
  Spot spot;
  double bpm = defaultTempo;
};

struct Rehearsal {
  Spot spot;
  std::string text;
};

// What was not carried over, gathered by cause.
class Warnings {
 public:
  static constexpr std::size_t wholeScore = -1;
  using Cause = std::pair<std::size_t, std::string>;  // a part, and a text

  void add(std::size_t part, std::size_t measure, std::string text) {
    measures_[{part, std::move(text)}].insert(measure);
  }
  const std::map<Cause, std::set<std::size_t>>& all() const { return measures_; }

 private:
  std::map<Cause, std::set<std::size_t>> measures_;
};

struct Sheet {
  std::string title;
  std::string composer;
  bool performed = false;  // its times are those of key presses
  std::vector<Part> parts;
  std::vector<Measure> measures;
  std::vector<TempoMark> tempos;  // in order
  std::vector<Rehearsal> rehearsals;
  std::vector<Spot> fermatas;  // where each ends
  Warnings warnings;
};

// Users' text as one short line of valid UTF-8, with nothing that could end a string or a comment.
std::string tidyText(std::string_view text);

}  // namespace colla::importer
