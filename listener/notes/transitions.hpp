// What one note may mean to each hypothesis, and how likely that is: another note of its event, a slip,
// the next event, a leap, or other music.
#pragma once

#include <cmath>

#include "listener/model/decoder.hpp"
#include "listener/notes/key_match.hpp"
#include "listener/notes/note_beam.hpp"
#include "listener/notes/trust.hpp"

namespace colla::listener {

// A wrong note stands for its event within these seconds of its time, or not at all.
constexpr float timelySeconds = 0.15F;

struct HeardNote {
  float pitch = 0;       // a MIDI number
  bool tracked = false;  // it is from a pitch tracker, and so in the player's own tuning
  double time = 0;
  float gap = 0;         // seconds from the note before it,
  float gapDensity = 0;  // and the chance of that for each second, in other music
  float otherRate = 0;   // likewise, of that and its pitch together

  KeyMatch matchFor(const Chart& chart, const NoteHypothesis& hypothesis, int octave) const {
    return {chart, pitch - 12 * static_cast<float>(octave), tracked ? &hypothesis.intonation : nullptr};
  }
};

// Lasts for one note.
class Transitions {
 public:
  Transitions(Context& context, const Trust& trust, const HeardNote& note, NoteBeam& beam)
      : context_(context),
        chart_(context.chart),
        trust_(trust),
        note_(note),
        beam_(beam),
        distrust_(-std::log(trust.level())) {}

  // Offers the beam all that may follow from its hypotheses.
  void offerAll();

 private:
  using Hypothesis = NoteHypothesis;

  // A way from a hypothesis's event to a later one.
  struct Route {
    float chance = 1;
    float span = 0;  // written seconds
    bool free = false;
    int missed = 0;
    int source = -1, landing = -1;  // a written jump on the way
  };

  KeyMatch matchFor(const Hypothesis& from) const { return note_.matchFor(chart_, from, from.octave); }
  float ageOf(const Hypothesis& from) const { return static_cast<float>(note_.time - from.trail.onset); }
  Timing timingOf(const Hypothesis& from, const Route& route) const;
  float survival(const Hypothesis& from, const Route& route) const;
  float lasting(const Hypothesis& from) const;
  float slipScale(const Hypothesis& from) const;
  float octaveChance(const Hypothesis& from, int octave) const;
  void strike(Hypothesis& hypothesis, const KeyMatch::Fit& fit) const;

  void offerSlip(const Hypothesis& from, Hypothesis slip, float share, float lasting = 1);
  void stay(const Hypothesis& from);
  void addExtra(const Hypothesis& from, float lasting);
  void moveOn(Hypothesis from);
  void explore(const Hypothesis& from, int node, Route route);
  Hypothesis travel(const Hypothesis& from, int node, const Route& route) const;
  void arrive(const Hypothesis& from, int node, const Route& route);
  void stray();
  void leap();

  Context& context_;
  const Chart& chart_;
  const Trust& trust_;
  const HeardNote& note_;
  NoteBeam& beam_;
  const float distrust_;  // nats
};

}  // namespace colla::listener
