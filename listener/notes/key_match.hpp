// One note, as one hypothesis hears it: which keys of the score it may be.
#pragma once

#include <cstdint>

#include "listener/model/chart.hpp"
#include "listener/model/intonation.hpp"

namespace colla::listener {

// The keys of an event that are yet to be struck. `played` has a bit for each fresh key.
int unplayed(const Chart& chart, int node, std::uint32_t played = 0);

class KeyMatch {
 public:
  struct Fit {
    int key = -1;  // among the fresh keys of the event's first sound
    float chance = 0;
    float error = 0;  // semitones by which the note is above that key
  };

  // A key of a keyboard has no `intonation`. It must outlast the match.
  KeyMatch(const Chart& chart, float pitch, const Intonation* intonation)
      : chart_(chart), pitch_(pitch), intonation_(intonation) {}

  // What the note would be in the score, at the player's tuning.
  float written() const { return pitch_ - (intonation_ != nullptr ? intonation_->offset : 0); }
  // The likeliest of the keys that the event may begin with and that are yet to be played.
  Fit fit(int node, std::uint32_t played = 0) const;
  bool begins(int node) const { return node < chart_.size() && fit(node).key >= 0; }
  // Semitones to the event's nearest key.
  float distance(int node) const;
  // The first sound of a trill or a multi that has the note, and has not gone by at `reached`.
  const Sound* innerSound(int node, float reached) const;

 private:
  float chanceOf(const Key& key) const;

  const Chart& chart_;
  float pitch_;
  const Intonation* intonation_;
};

}  // namespace colla::listener
