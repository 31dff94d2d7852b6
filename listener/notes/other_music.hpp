// What to expect of a player who is not playing the score: the pitches, chords and pulse heard so far.
// A place in the score must foresee the notes better than this, so sharing its harmonies is not enough.
#pragma once

#include <array>
#include <bitset>

#include "listener/model/chart.hpp"

namespace colla::listener {

// The chance for each second that the next note of a chord comes this long after the last.
float spreadDensity(float seconds);

class OtherMusic {
 public:
  // It knows the chords of the score from the start, though not their order.
  explicit OtherMusic(const Chart& chart);

  // The chance for each second that the next note comes this long after the last.
  float densityOf(float gap) const;
  // And that it then has this MIDI pitch.
  float chanceOf(float pitch, float gap) const;
  void hear(float pitch, float gap);

 private:
  using Shares = std::array<float, 128>;

  float chanceAmong(const Shares& recent, int key) const;
  std::size_t chordSize() const;

  std::array<Shares, 128> partners_{};  // how often each key has lately been struck with each other
  std::bitset<128> chord_;              // the keys of the latest chord
  // Each key's share of the last notes that began a chord or stood alone, and of those that joined one.
  Shares leading_{}, joining_{};
  std::array<int, 128> after_{};  // the leading key that last followed each
  int last_ = 0;                  // leading key
  float pulse_ = 0.4F;            // seconds between the last two
  // For a chord of each size so far, the recent chance that another note joins it.
  std::array<float, 5> growth_{0, 0.3F, 0.4F, 0.4F, 0.4F};
};

}  // namespace colla::listener
