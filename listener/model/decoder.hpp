// What the decoders of sound and of notes have in common.
#pragma once

#include <bitset>

#include "listener/model/grip.hpp"
#include "listener/model/leap_finder.hpp"
#include "listener/model/pace.hpp"
#include "listener/model/reporter.hpp"
#include "listener/settings.hpp"

namespace colla::listener {

// The score and the place in it. Whichever decoder has the player's input works on it.
struct Context {
  explicit Context(const Score& score = {}) : chart(score) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  float varianceOf(const Node& node) const {
    return node.variance > 0 ? node.variance : static_cast<float>(settings.variance);
  }

  Chart chart;
  Restarts restarts;
  LeapFinder leaps{chart, restarts};
  Reporter reporter{chart, restarts};
  Grip grip;
  Settings settings;
  bool started = false;  // a note of the score has been heard since the listener was told its place
  bool proven = false;   // and so many notes running that the start was no chance
  float tuning = 0;      // semitones by which the player was last found to be above the nominal tuning
  // The pitch classes that the accompaniment has just struck, while the player should be resting.
  std::bitset<12> echoes;
};

// Where a decoder takes up the score: after the event that was last reported.
struct Start {
  double time = 0;
  bool sounding = false;  // that event has just begun
  Pace pace;
};

// The seconds after which a player who was due in `written` seconds has stopped. From then on, the
// chance for each second that they go on is `resumeRate`.
inline float stopAge(float written) { return 2 + 4 * written; }
constexpr float resumeRate = 0.5F;

// The chance that a melody is taken an octave up or down from the start, and from some later note.
constexpr float octaveStartChance = 0.03F;
constexpr float octaveChangeChance = 1e-4F;

}  // namespace colla::listener
