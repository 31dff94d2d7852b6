#include "listener/notes/trust.hpp"

#include <algorithm>
#include <cmath>

namespace colla::listener {
namespace {

constexpr float pauseSeconds = 2;    // of silence, that count for half a pause
constexpr float pauseSharpness = 6;  // less takes slow noodling for an entry

// The trust halves after these notes of other music, and then falls by this power of their number. Any
// power over 1 bounds the sum of the chances of a false start, however long the music goes on. More fires
// fewer cues in it, and needs more notes of the player after it.
constexpr float halvingNotes = 30;
constexpr float steepness = 3;
constexpr float falseStartCost = 120;  // the notes that a false start counts for
constexpr int provingCues = 12;        // after which the trust is whole again
// A silence longer than a pause between pieces gives it back: the notes count for less by e in each
// `fadingSeconds`.
constexpr float longestPause = 15;  // seconds
constexpr float fadingSeconds = 2;

constexpr float mostLately = 50;      // notes; a longer run of them makes an entry without a pause no rarer
constexpr float latelyMemory = 0.8F;  // for each note of the score

// The chance that a note is the player's entry: after a pause, after one stray note, and after many,
// where it falls with their number.
constexpr float pauseEntryChance = 0.72F;
constexpr float fumbleEntryChance = 0.15F;
constexpr float runningEntryChance = 0.003F;

// On any leap: at the first note, out of other music, and after a pause in it.
constexpr float openingLeapScale = 10;
constexpr float strayLeapScale = 0.0003F;
constexpr float strayNotes = 10;  // after which it has halved
constexpr float pauseLeapScale = 0.1F;

}  // namespace

float pauseOf(float gap) { return 1 - 1 / (1 + std::pow(gap / pauseSeconds, pauseSharpness)); }

void Trust::advanceTo(double time) {
  const auto quiet = static_cast<float>(time - time_);
  if (quiet > longestPause) heard_ = std::floor(heard_ * std::exp((longestPause - quiet) / fadingSeconds));
  time_ = time;
}

void Trust::hear(float strays, int cues) {
  const bool stray = strays > 0;
  lately_ = stray ? std::min(strays, mostLately) : lately_ * latelyMemory;
  running_ = stray ? running_ + 1 : 0;
  heard_ += stray ? 1 : 0;
  cues_ += cues;
  if (running_ >= falseStartNotes) cues_ = 0;
  if (cues_ >= provingCues && !stray) heard_ = 0;
}

void Trust::takeBackStart() { heard_ += falseStartCost; }

float Trust::level() const { return 1 / (1 + std::pow(heard_ / halvingNotes, steepness)); }

float Trust::entryChance(float strays, float gap) const {
  if (strays == 0) return level() * pauseEntryChance;
  strays = std::min(strays, mostLately);
  return level() * std::lerp((runningEntryChance + fumbleEntryChance / (strays * strays)) / strays,
                             pauseEntryChance, pauseOf(gap));
}

float Trust::leapScale(float strays, float gap) const {
  if (strays == 0) return level() * openingLeapScale;
  return level() * std::lerp(strayLeapScale * strayNotes / (strayNotes + std::min(strays, mostLately)),
                             pauseLeapScale, pauseOf(gap));
}

}  // namespace colla::listener
