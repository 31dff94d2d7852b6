// Reads one <part>: its measures in reader.cpp, notes in notes.cpp, and the marks around them in
// directions.cpp.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "import/sheet.hpp"

namespace colla::importer {

using Node = pugi::xml_node;

// How a file gave a tempo. Of several in one place, the last kind here counts.
struct WrittenTempo {
  enum class Kind { word, ratio, metronome, sound };
  Kind kind = Kind::word;
  double value = 0;  // beats a minute, or the ratio to the tempo before
};

// What the parts of one file add to.
struct Reading {
  Sheet sheet;
  std::map<Spot, WrittenTempo> tempos;
  std::map<std::size_t, Meter> meters;  // by the measure where each begins
  std::set<Spot> codaSigns;             // those that do not say which end of the jump they are
  std::vector<std::size_t> barFermatas;
  std::size_t notes = 0;
};

std::string_view trimmed(std::string_view text);
// The beats in a "quarter" or a "16th"; 0 for an unknown type.
Fraction lengthOfType(std::string_view type);

class PartReader {
 public:
  // Adds a part to the sheet. `declaration` is its <score-part>, and may be null.
  PartReader(Reading& reading, Node declaration);
  void read(Node part);

 private:
  struct Staff {
    std::array<double, 7> key{};  // the alteration of each step, from C
    int transposition = 0;        // cents
    int doubling = 0;             // cents
  };
  struct Instrument {
    int program = 0;
    int drumKey = 0;
  };
  struct Wedge {
    Spot from, to;
    int direction = 0;
  };
  // What a note says, with the notes of its chord.
  struct Stem {
    Fraction at, length;
    std::size_t firstNote = 0;
    Note::Figure figure = Note::Figure::plain;
    int strokes = 0;
    int accent = 0;
    bool staccato = false;
  };

  // reader.cpp
  void measure(Node node);
  void attributes(Node node);
  void key(Node node, Staff& staff) const;
  void time(Node node);
  void barline(Node node);
  void ending(Node node);
  void instrument(Node node);
  void move(Fraction written, Fraction exact);
  void shift(Node node, int direction);
  Measure& here() { return sheet_.measures[measure_]; }
  Spot spot() const { return {measure_, at_}; }
  // Fails unless the text is a number in that range.
  double number(std::string_view text, std::string_view what, double least, double most) const;
  // For what only colours the sound: a fault gives nothing.
  static std::optional<double> lenient(std::string_view text, double least, double most);
  Fraction duration(Node node) const;
  [[noreturn]] void fail(std::string_view cause) const;
  void warn(std::string text) { sheet_.warnings.add(index_, measure_, std::move(text)); }

  // notes.cpp
  void note(Node node);
  void beginStem(Node node, bool grace);
  void endStem();
  void endGraces();
  Fraction exactLength(Node node, Fraction written) const;
  bool pitch(Node node, Note& note);
  double alteration(Node node);
  void notations(Node node, Note* note);
  void ornaments(Node node, Node type, Note& note);
  void glide(Node node, const Note& note);

  // directions.cpp
  void direction(Node node);
  void sound(Node node);
  void metronome(Node node);
  void words(const std::string& text);
  void dynamics(Node node);
  void wedge(Node node);
  void pedal(Node node);
  void tempo(WrittenTempo::Kind kind, double value);
  void applyDynamics();

  Reading& reading_;
  Sheet& sheet_;
  const std::size_t index_;
  Part& part_;

  std::size_t measure_ = 0;
  Fraction at_;
  // The position by the file's own durations, which round tuplets, and the true ones that it has stood for.
  Fraction writtenAt_;
  std::map<Fraction, Fraction> visited_;
  Fraction divisions_ = 1;
  std::array<Staff, 16> staves_;
  std::map<int, double> accidentals_;  // in this measure, by step from C0
  std::set<int> ending_;
  std::optional<std::size_t> lastEnding_;  // the measure where it stopped
  bool endingStops_ = false;

  std::map<std::string, Instrument, std::less<>> instruments_;
  Instrument usual_;
  std::map<std::string, int, std::less<>> voices_;
  Stem stem_;
  std::optional<Stem> tremoloStart_;
  int graces_ = 0;
  std::size_t firstGrace_ = 0;
  std::map<std::string, std::size_t> glides_, wavyLines_;  // the note that each open one began on
  int naturalAbove_ = 0;  // cents of the step above the last pitch read, with no accidental

  std::map<Spot, int> levels_, accents_;  // velocities
  std::map<Spot, bool> plucked_;
  std::vector<Wedge> wedges_;
  std::optional<Wedge> wedge_;
};

}  // namespace colla::importer
