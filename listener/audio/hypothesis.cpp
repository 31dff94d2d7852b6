#include "listener/audio/hypothesis.hpp"

#include <algorithm>

namespace colla::listener {
namespace {

// A note's pitch is measured between these ages, in seconds: after its scoop, and before other notes may
// have come. It counts once it has been clear for long enough.
constexpr float pitchFrom = 0.03F;
constexpr float pitchUntil = 0.8F;
constexpr float pitchSecondsNeeded = 0.02F;

// A live room or a pedal fills a short rest, and then will fill the next. Quicker learning and longer rests
// hold on better there, and make a rest later where one was only left out.
constexpr float blurMemory = 0.4F;
constexpr float blurSeconds = 0.7F;  // a rest of this length is filled half as often as a very short one
constexpr float mostBlur = 0.95F;    // below 1, so that a rest can still be heard

}  // namespace

void AudioHypothesis::schedule(const Context& context) {
  const Node& event = context.chart[node];
  const float scale = pace.toSeconds(1);
  Timing::Ways expected;
  for (int k = 0; k < wayCount; ++k) expected[k] = scale * (event.ways[k].span + owed);
  timing = Timing(pace, expected, context.varianceOf(event), free);
  pending = timing.survival(age);
  float eased = 1;
  for (int k = 0; k < wayCount; ++k) {
    chances[k] = eased * event.ways[k].chance;
    const int next = node + 1 + k;
    if (next < event.barrier && context.chart[next].rest()) {
      const float length = scale * context.chart[next].seconds / blurSeconds;
      const float filled = mostBlur * blur / (1 + length * length);
      chances[k] *= 1 - filled;
      // Only a note ends a wait, so the rests before it cost nothing.
      eased *= std::max(1.0F, (waiting() ? 1 : filled) / context.chart[next].missChance);
    }
    pending[k] *= chances[k];
  }
}

float AudioHypothesis::blurAfter(const Chart& chart, int way) const {
  // A rest that lasted only a moment was not heard either.
  if (chart[node].rest())
    return std::lerp(blur, age < pace.toSeconds(chart[node].seconds) / 2 ? 1.0F : 0.0F, blurMemory);
  return way > 0 && chart[node + 1].rest() ? std::lerp(blur, 1.0F, blurMemory) : blur;
}

void AudioHypothesis::measurePitch(const Chart& chart, const Evidence& evidence, float step) {
  const Node& event = chart[node];
  if (event.unstruck || event.compound() || age < pitchFrom || age > pitchUntil) return;
  const Key& key = chart.keys(chart.sounds(event)[0])[0];
  const Evidence::Tuning& tuning = evidence.tuning();
  const float seconds = step * tuning.clarity * evidence.sounding(key, shift);
  // A microtone is meant to lie between the semitones.
  const float fraction = tuning.deviation - key.midi;
  pitchSum += seconds * (pitchOf(shift, tuning.grid) + fraction - std::round(fraction));
  pitchSeconds += seconds;
}

Intonation AudioHypothesis::intonationAfter(const Settings& settings, float grid) const {
  Intonation after = intonation;
  if (pitchSeconds > pitchSecondsNeeded) {
    after = intonation.learn(pitchSum / pitchSeconds);
  } else if (!intonation.settled && heard && attack > 0) {
    after = intonation.learn(pitchOf(shift, grid));
  }
  return settings.fixedTuning ? Intonation{.scatter = after.scatter, .settled = true} : after;
}

}  // namespace colla::listener
