#include "listener/notes/slips.hpp"

#include <algorithm>
#include <cmath>

#include "listener/fast_math.hpp"
#include "listener/notes/other_music.hpp"

namespace colla::listener {
namespace {

// More wrong notes put more cues on a slip in time, and more of them on an ornament before the beat.
constexpr float nearWrongChance = 0.012F;
constexpr float farWrongChance = 0.0005F;
// Extra notes on their own, for each second. More overlooks more of them, and finds a leap later.
constexpr float nearExtraRate = 0.015F;
constexpr float farExtraRate = 0.0005F;
constexpr float usualEvent = 0.5F;  // seconds; a longer event has no more of them
// Most extra notes are keys that are brushed along with another.
constexpr float nearBrushChance = 0.004F;
constexpr float farBrushChance = 0.0005F;
constexpr float missScale = 1.5F;  // on Node::missChance
constexpr float usualDropChance = 0.15F;
constexpr float dropSteadiness =
    5;  // notes; with less, each one dropped from a chord makes the next likelier

// Slips come in bursts: each makes the next ones likelier, so that a messy bar is not taken for a leap.
constexpr float slipGain = 30;
constexpr float slipSeconds = 1;     // in which they are forgotten
constexpr float slipMemory = 0.15F;  // the share of each note in what is recent
constexpr float missPower = 0.7F;    // of the gain, for missed events; more runs ahead in a messy bar
constexpr float leastRight = 0.1F;   // the chance of a right note after nothing but slips

// One who plays a single hand, or the outer voices, goes on doing so.
constexpr float chordMemory = 0.25F;    // the share of each chord in what is recent
constexpr float thinMissChance = 0.7F;  // that an event is left out by one who plays a note of each chord

}  // namespace

float Slips::shakiness() const { return 1 + slipGain * recent_; }

float Slips::rightChance() const { return std::lerp(1.0F, leastRight, recent_); }

float Slips::wrongChance(bool near) const {
  return (near ? nearWrongChance : farWrongChance) * std::sqrt(shakiness());
}

float Slips::extraRate(bool near, float gap, float seconds) const {
  const float gain = std::sqrt(shakiness()), spread = std::max(1.0F, seconds / usualEvent);
  return gain * (near ? nearExtraRate / spread + nearBrushChance * spreadDensity(gap)
                      : farExtraRate * gain / spread + farBrushChance * spreadDensity(gap));
}

float Slips::missChance(const Node& node, int keys) const {
  const float slipped = node.missChance * missScale * std::pow(shakiness(), missPower);
  const float thinned = thinMissChance * std::pow(thinness_, static_cast<float>(1 + std::max(1, keys)));
  return node.hook ? 0 : std::min(0.5F, slipped + thinned);
}

float Slips::dropChance(int dropped) const {
  const float first = std::max(usualDropChance, thinness_);
  float chance = 1;
  for (int note = 0; note < dropped; ++note) {
    const auto before = static_cast<float>(note);
    chance *= (first * dropSteadiness + before) / (dropSteadiness + before);
  }
  return chance;
}

float Slips::keepChance() const { return std::min(1.0F, (1 - thinness_) / (1 - usualDropChance)); }

void Slips::hear(float gap) { recent_ *= (1 - slipMemory) * fastExp(-gap / slipSeconds); }

void Slips::add() { recent_ = std::min(1.0F, recent_ + slipMemory); }

Slips Slips::rested() const {
  Slips slips = *this;
  slips.recent_ = 0;
  return slips;
}

void Slips::leave(int keys, int dropped) {
  thinness_ = std::lerp(thinness_, static_cast<float>(dropped) / static_cast<float>(keys - 1), chordMemory);
}

}  // namespace colla::listener
