#include "listener/notes/key_match.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace colla::listener {
namespace {

constexpr float keyReach = 0.8F;  // semitones from a written microtone, within which a key may stand for it
// A tracked pitch that is less likely than this is a wrong note, and teaches nothing of the tuning.
constexpr float leastChance = 0.003F;

}  // namespace

int unplayed(const Chart& chart, int node, std::uint32_t played) {
  const Node& event = chart[node];
  return event.soundCount == 1 ? chart.sounds(event)[0].freshCount - std::popcount(played) : 0;
}

float KeyMatch::chanceOf(const Key& key) const {
  const float error = pitch_ - key.midi;
  if (intonation_ == nullptr) return std::max(0.0F, 1 - error * error / (keyReach * keyReach));
  const float chance = std::abs(error) < 2 * Intonation::widest ? intonation_->chanceOf(error) : 0;
  return chance < leastChance ? 0 : chance;
}

KeyMatch::Fit KeyMatch::fit(int node, std::uint32_t played) const {
  Fit best;
  for (const Sound& sound : chart_.sounds(chart_[node])) {
    const std::span<const Key> keys = chart_.freshKeys(sound);
    for (int key = 0; sound.from == 0 && key < std::ssize(keys); ++key) {
      const float chance = chanceOf(keys[key]);
      if ((played >> key & 1) == 0 && chance > best.chance) best = {key, chance, pitch_ - keys[key].midi};
    }
  }
  return best;
}

float KeyMatch::distance(int node) const {
  float least = 128;
  if (node >= chart_.size()) return least;
  for (const Sound& sound : chart_.sounds(chart_[node])) {
    for (const Key& key : chart_.keys(sound)) least = std::min(least, std::abs(key.midi - written()));
  }
  return least;
}

const Sound* KeyMatch::innerSound(int node, float reached) const {
  if (!chart_[node].compound()) return nullptr;
  for (const Sound& sound : chart_.sounds(chart_[node])) {
    for (const Key& key : chart_.keys(sound)) {
      if (!sound.passed(reached) && std::abs(key.midi - written()) < keyReach) return &sound;
    }
  }
  return nullptr;
}

}  // namespace colla::listener
