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

// The chance that a note is missed by a semitone or more: for anyone, more for the square of the scatter, and
// a share more for each semitone of the interval. More holds on to a poor singer, and finds a skip later.
constexpr float missChance = 0.008F;
constexpr float scatterMisses = 5;
constexpr float intervalMisses = 0.25F;
constexpr float mostMisses = 0.4F;
constexpr float missVariance = 2.5F;
constexpr float leastMiss = 0.8F;  // nearer than this, a note is only out of tune
// An unsure singer goes by the note before, and so carries a miss on in a new key: up to this share of the
// time, and half of that at this scatter.
constexpr float carriedShare = 0.4F;
constexpr float carriedScatter = 0.08F;

// The mass within half a unit of `distance`, of a logistic distribution.
float massAt(float distance, float variance) {
  const float sharpness = 1.814F / std::sqrt(variance), far = std::abs(distance);
  return 1 / (1 + fastExp(sharpness * (far - 0.5F))) - 1 / (1 + fastExp(sharpness * (far + 0.5F)));
}

}  // namespace

float Intonation::chanceOf(float pitch, float interval) const {
  if (settled) {
    const float error = pitch - offset, variance = doubt + (1 + driftShare) * (scatter + leastScatter);
    const float missed = std::min(
        mostMisses, (missChance + scatterMisses * scatter * scatter) * (1 + intervalMisses * interval));
    const float carried = carriedShare * scatter / (scatter + carriedScatter);
    return std::lerp(std::lerp(massAt(error, variance), massAt(error - stray, variance), carried),
                     massAt(error, missVariance), missed);
  }
  const float near = (massAt(pitch, firstDoubt) + massAt(pitch - offset, firstDoubt)) / 2;
  return std::lerp(near, std::clamp(widest + 0.5F - std::abs(pitch), 0.0F, 1.0F) / (2 * widest), farChance);
}

bool Intonation::misses(float pitch) const { return settled && std::abs(pitch - offset) > leastMiss; }

float Intonation::unsureness() const { return scatter / mostScatter; }

Intonation Intonation::learn(float pitch) const {
  const float noise = scatter + leastScatter;
  if (!settled) return {.offset = pitch, .doubt = noise, .scatter = scatter, .settled = true};
  const bool carried =
      std::abs(stray) > leastMiss && std::abs(pitch - offset - stray) < std::abs(pitch - offset);
  const float key = carried ? offset + stray : offset;
  const float error = pitch - key, before = (carried ? noise : doubt) + driftShare * noise;
  const float surprise = error * error / (before + noise) / pitchOutlier;
  const float gain = before / (before + noise * (1 + surprise * surprise));
  const float strayed = std::min(error * error * noise / (before + noise), pitchOutlier * noise);
  const float learnt = std::clamp(key + gain * error, -widest - 0.5F, widest + 0.5F);
  return {.offset = learnt,
          .doubt = before * (1 - gain),
          .scatter = std::min(scatter + scatterMemory * (strayed - scatter), mostScatter),
          .stray = pitch - learnt,
          .settled = true};
}

void Intonation::blend(const Intonation& other, float share) {
  const float apart = other.offset - offset;
  stray += share * (other.stray - stray);
  offset += share * apart;
  doubt += share * (other.doubt - doubt + (1 - share) * apart * apart);
  scatter += share * (other.scatter - scatter);
}

}  // namespace colla::listener
