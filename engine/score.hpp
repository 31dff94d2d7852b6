// The structure of a loaded score, as plain data for the listener and for clients.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/diagnostic.hpp"
#include "engine/time.hpp"

namespace colla::engine {

struct Pitch {
  double cents = 0;   // MIDI cents after @transpose: 6900 is A4
  bool tied = false;  // held over from the event before
};

// Pitches that sound together, or in any order when `trill` is set.
struct PitchGroup {
  std::vector<Pitch> pitches;
  bool trill = false;
};

// An action as a timeline draws it.
struct ActionOutline {
  // The breakpoints of one of a curve's variables.
  struct Line {
    std::vector<double> beats;   // from the action's own start, at the written tempo
    std::vector<double> values;  // empty when any is computed
  };

  std::string kind;  // "message", "group", "loop", "curve", "whenever", ...
  std::string name;  // the receiver, the label or the variable
  Place place;
  std::optional<Beats> offset;  // from its event, at the written tempo; unset when it is computed
  std::vector<ActionOutline> children;
  std::vector<Line> lines{};
};

struct Event {
  enum class Kind { note, chord, trill, multi, manual };

  Kind kind = Kind::note;
  // A note or a chord has one group and a rest has none. A trill has one for each alternative,
  // and a multi one for each stage, in order.
  std::vector<PitchGroup> groups;
  bool glissando = false;  // a multi written with ->

  Beats beat;      // the sum of the written durations before it
  Beats duration;  // 0 for a grace note

  Tempo tempo;                     // the BPM in force
  bool setsTempo = false;          // a BPM line comes just before it
  bool modulate = false;           // ... and that line says @modulate
  bool infersTempo = true;         // false under `tempo off`
  std::optional<double> variance;  // the last `variance` statement before it

  bool fermata = false;
  bool hook = false;
  bool pizzicato = false;
  bool staccato = false;

  // The events that may come next besides the following one. With `computedJumps` they come
  // from a variable, and the engine announces them in a JumpTargets record.
  std::vector<std::size_t> jumps;
  bool computedJumps = false;

  std::vector<std::string> labels;
  Place place;
  std::vector<ActionOutline> actions;
};

struct Bar {
  std::string name;  // its number as printed: "12", "12a"
  Beats beat;
  Beats duration;
  Beats unit{1};  // what a conductor beats: 1.5 in six-eight
  // Its place among the notation's measures, from 0. A repeat that is written out returns to one.
  std::optional<std::size_t> measure;
};

struct Score {
  std::string name;                // the path of the main file
  std::vector<std::string> files;  // the main file, then each inserted one
  std::vector<ActionOutline> opening;
  std::vector<Event> events;
  std::vector<std::string> variables;  // the globals, with their $, sorted
  std::vector<std::string> tracks;
  std::vector<Bar> bars;  // by beat; empty when the score marks none
  std::string notation;   // the MusicXML file that it came from, if any
};

}  // namespace colla::engine
