#include "listener/notes/other_music.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace colla::listener {
namespace {

// The time from one note of a chord to the next: mostly a few ms, and much longer in a rolled chord.
constexpr float tightSeconds = 0.025F;
constexpr float rolledSeconds = 0.15F;
constexpr float rolledShare = 0.15F;
constexpr float chordSeconds = 0.05F;  // notes closer than this are counted as one chord

// The next pitch is one of the recent ones rather than any, or near the last, or the one that followed it
// before. More of each tells other music from the score better, and finds a player who has leapt later.
constexpr float recentShare = 0.75F;
constexpr float nearShare = 0.3F;
constexpr float sequelShare = 0.15F;
constexpr float nearSemitones = 3;  // the mean size of a near step
constexpr float usualKeys = 60;
constexpr float noteMemory = 0.06F;  // the share of each new note in what is recent

constexpr int mostSampled = 500;    // events of the score
constexpr float newChordCount = 1;  // the chords heard that a new one is as likely as

constexpr float steadyShare = 0.5F;  // of gaps, those about as long as the last
constexpr float steadySharpness = 8;
constexpr float looseSharpness = 1.6F;
constexpr float usualGap = 0.35F;  // seconds
constexpr float longestGap = 5;    // seconds; a longer silence says no more

int keyOf(float pitch) { return std::clamp(static_cast<int>(std::lround(pitch)), 0, 127); }

float logLogistic(float x, float median, float sharpness) {
  const float power = std::pow(x / median, sharpness);
  return sharpness / x * power / (1 + power) / (1 + power);
}

void fade(std::array<float, 128>& shares) {
  for (float& share : shares) share = share < 1e-6F ? 0 : share * (1 - noteMemory);
}

}  // namespace

float spreadDensity(float seconds) {
  return (1 - rolledShare) / tightSeconds * std::exp(-seconds / tightSeconds) +
         rolledShare / rolledSeconds / (1 + seconds / rolledSeconds) / (1 + seconds / rolledSeconds);
}

OtherMusic::OtherMusic(const Chart& chart) {
  for (int index = 0; index < chart.size(); index += 1 + chart.size() / mostSampled) {
    if (chart[index].rest()) continue;
    float gap = usualGap;
    for (const Key& key : chart.freshKeys(chart.sounds(chart[index])[0]))
      hear(key.midi, std::exchange(gap, 0.0F));
  }
  chord_.reset();
  leading_ = {};
  after_ = {};
}

std::size_t OtherMusic::chordSize() const { return std::min(chord_.count(), growth_.size() - 1); }

float OtherMusic::chanceAmong(const Shares& recent, int key) const {
  // What has not been learnt yet is spread over all keys.
  const float known = recentShare * std::accumulate(recent.begin(), recent.end(), 0.0F);
  return recentShare * recent[key] + (1 - known) / usualKeys;
}

float OtherMusic::chanceOf(float pitch, float gap) const {
  const int key = keyOf(pitch);
  if (chord_.none()) return 1 / usualKeys;
  if (gap >= chordSeconds) {
    const float near =
        std::exp(-static_cast<float>(std::abs(key - last_)) / nearSemitones) / (2 * nearSemitones);
    const float chance = std::lerp(chanceAmong(leading_, key), near, nearShare);
    return after_[last_] == 0 ? chance : std::lerp(chance, after_[last_] == key ? 1.0F : 0.0F, sequelShare);
  }
  // A key is the likelier the more often it has been struck with every one of the chord so far.
  Shares counts;
  counts.fill(HUGE_VALF);
  for (int held = 0; held < std::ssize(counts); ++held) {
    if (!chord_[held]) continue;
    for (int other = 0; other < std::ssize(counts); ++other)
      counts[other] = std::min(counts[other], partners_[held][other]);
  }
  return (counts[key] + newChordCount * chanceAmong(joining_, key)) /
         std::accumulate(counts.begin(), counts.end(), newChordCount);
}

float OtherMusic::densityOf(float gap) const {
  gap = std::clamp(gap, 1e-3F, longestGap);
  return std::lerp(std::lerp(logLogistic(gap, usualGap, looseSharpness),
                             logLogistic(gap, pulse_, steadySharpness), steadyShare),
                   spreadDensity(gap), growth_[chordSize()]);
}

void OtherMusic::hear(float pitch, float gap) {
  const int key = keyOf(pitch);
  const bool joins = gap < chordSeconds && chord_.any();
  if (chord_.any()) growth_[chordSize()] = std::lerp(growth_[chordSize()], joins ? 0.95F : 0.02F, noteMemory);
  Shares& recent = joins ? joining_ : leading_;
  fade(recent);
  recent[key] += noteMemory;
  if (!joins) {
    chord_.reset();
    after_[last_] = key;
    last_ = key;
    pulse_ = std::clamp(gap, chordSeconds, longestGap / 2);
  }
  fade(partners_[key]);
  for (int held = 0; held < std::ssize(partners_); ++held) {
    if (chord_[held] && held != key) partners_[held][key] = ++partners_[key][held];
  }
  chord_.set(key);
}

}  // namespace colla::listener
