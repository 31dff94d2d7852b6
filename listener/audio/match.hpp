// How well a hop of sound fits one event of the score. Each result is in nats for a hop of 10 ms.
#pragma once

#include "listener/audio/evidence.hpp"
#include "listener/model/decoder.hpp"

namespace colla::listener {

class Match {
 public:
  // The event's keys are taken `shift` semitones higher.
  Match(const Context& context, const Evidence& evidence, int shift)
      : chart_(context.chart), settings_(context.settings), evidence_(evidence), shift_(shift) {}

  // That the event's notes began `age` seconds ago. 0 once they are no longer fresh.
  float attack(const Node& node, float age) const;
  // The same for an event that lasted `length`, and gave way to `later` `age` seconds ago.
  float earlierAttack(const Node& node, float length, const Node& later, float age) const;
  // That the event is what sounds now. `progress` is its age over its expected length, and
  // `reached` its place in a multi, which this moves on.
  float body(int index, float age, float progress, float& reached) const;

  // As `attack`, and the part of `body` that rewards a new pitch, for a note on each key. Against a score
  // of chords, the note counts with the others that begin beside it.
  Lanes anyAttack(Phase phase) const;
  Lanes anyNews() const;

  // The share of the event's keys that sound, in the sound of it that fits best.
  float sounding(int index) const;

 private:
  float attack(const Sound& sound, Phase phase, std::span<const Key> except = {}) const;
  float inner(const Sound& sound, int youngest, int oldest) const;
  float sounding(const Sound& sound) const;
  float news(const Sound& sound) const;
  float rest(int index, float age) const;

  const Chart& chart_;
  const Settings& settings_;
  const Evidence& evidence_;
  int shift_;
};

}  // namespace colla::listener
