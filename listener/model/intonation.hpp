// What one hypothesis believes about the player's tuning, and so about the key on which a note will fall.
// Pitches are in semitones above the nominal tuning.
#pragma once

namespace colla::listener {

struct Intonation {
  static constexpr float widest = 2.5F;  // the furthest offset that is looked for

  float offset = 0;
  float doubt = 0;        // its variance
  float scatter = 0.04F;  // the recent variance of single notes about it
  float stray = 0;        // how far the last note lay from it
  bool settled = false;   // false: no note has been heard, and `offset` is from an earlier run

  // The chance that the next note is played within half a semitone of `pitch`. `interval` is the written
  // distance to it, since a wide one is missed more often.
  float chanceOf(float pitch, float interval = 0) const;
  // Whether a note at `pitch` would be a wrong one, and not just out of tune.
  bool misses(float pitch) const;
  float unsureness() const;  // the scatter, from 0 to 1
  // After a note was played at `pitch`.
  Intonation learn(float pitch) const;
  // Moves `share` of the way to another belief.
  void blend(const Intonation& other, float share);
};

}  // namespace colla::listener
