#include "listener/model/intonation.hpp"

#include <algorithm>
#include <cmath>

#include "listener/fast_math.hpp"

namespace colla::listener {
namespace {

// Before the first note the player is near the nominal tuning or the last one found, by this variance, or
// else anywhere. More of the last finds a far tuning sooner, and takes other sound for the piece more easily.
constexpr float firstDoubt = 0.12F;
constexpr float farChance = 0.1F;

// The least variance of a note. More forgives more, and tells a step of a semitone from a repeat worse.
constexpr float leastScatter = 0.003F;
constexpr float mostScatter = 0.15F;    // beyond it, any sound would pass for the score
constexpr float scatterMemory = 0.15F;  // the share of each new note in Intonation::scatter
// The variance that the offset gains with each note, as a share of the scatter: who sings less surely
// also drifts more.
constexpr float driftShare = 0.2F;
constexpr float pitchOutlier = 6;  // squared deviations at which a note counts for half

// The mass within half a unit of `distance`, of a logistic distribution.
float massAt(float distance, float variance) {
  const float sharpness = 1.814F / std::sqrt(variance), far = std::abs(distance);
  return 1 / (1 + fastExp(sharpness * (far - 0.5F))) - 1 / (1 + fastExp(sharpness * (far + 0.5F)));
}

}  // namespace

float Intonation::chanceOf(float pitch) const {
  if (settled) return massAt(pitch - offset, doubt + (1 + driftShare) * (scatter + leastScatter));
  const float near = (massAt(pitch, firstDoubt) + massAt(pitch - offset, firstDoubt)) / 2;
  return std::lerp(near, std::clamp(widest + 0.5F - std::abs(pitch), 0.0F, 1.0F) / (2 * widest), farChance);
}

Intonation Intonation::learn(float pitch) const {
  const float noise = scatter + leastScatter;
  if (!settled) return {.offset = pitch, .doubt = noise, .scatter = scatter, .settled = true};
  const float error = pitch - offset, before = doubt + driftShare * noise;
  const float surprise = error * error / (before + noise) / pitchOutlier;
  const float gain = before / (before + noise * (1 + surprise * surprise));
  const float strayed = std::min(error * error * noise / (before + noise), pitchOutlier * noise);
  return {.offset = std::clamp(offset + gain * error, -widest - 0.5F, widest + 0.5F),
          .doubt = before * (1 - gain),
          .scatter = std::min(scatter + scatterMemory * (strayed - scatter), mostScatter),
          .settled = true};
}

void Intonation::blend(const Intonation& other, float share) {
  const float apart = other.offset - offset;
  offset += share * apart;
  doubt += share * (other.doubt - doubt + (1 - share) * apart * apart);
  scatter += share * (other.scatter - scatter);
}

}  // namespace colla::listener
