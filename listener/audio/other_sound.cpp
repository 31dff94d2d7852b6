#include "listener/audio/other_sound.hpp"

#include <algorithm>
#include <cmath>

#include "listener/pitch.hpp"

namespace colla::listener {
namespace {

// The chance for each second of a note on one key: three a second, over two dozen keys. More is lost sooner
// in another piece, and in a poor performance too.
constexpr float keyRate = 0.12F;
// Once a score of chords is under way it is this share, or soft and blurred playing would never beat it
// again.
constexpr float chordShare = 0.5F;
// At first it is only this share of that, since a run mostly opens with the piece.
constexpr float coldShare = 0.02F;
constexpr float warmingNotes = 3;
constexpr float tuningRate = 0.1F;  // but never less for an A before the start, which is given to tune by
// Tonal music keeps to a few keys, and so fits a score better than chance. Before the start, the rate gains
// up to this many times itself, half of that after these notes of other music.
constexpr float musicGain = 5;
constexpr float musicNotes = 25;
constexpr float endRate = 2;          // a second, at which a held note stops
constexpr float negligible = 1e-15F;  // keeps denormal numbers, which are slow, out

// Evidence::talk at this level speaks for neither talk nor music, and a hop of it counts for this much.
// More of the last hears sooner that the talk is over, and takes a singer's words for talk.
constexpr float talkLevel = -3;
constexpr float talkWeight = 0.05F;
constexpr float talkGainShare =
    0.5F;  // of what talk gains, since a singer of the score may sound like it too
// The chance for each second that one gives way to the other. Less takes the first music after talk for the
// player more readily.
constexpr float changeRate = 0.003F;

}  // namespace

float OtherSound::hear(const Context& context, const Evidence& evidence, float belief) {
  const auto step = static_cast<float>(context.settings.hop.count());
  const float nats =
      hearNotes(Match(context, evidence, 0), noteRates(context), step) + hearTalk(evidence, step);
  // A note is counted as it grows old, when it is known whose it was.
  trust.hear({.note = aged_, .other = belief, .music = 1 - talk_}, evidence, step);
  return nats;
}

Lanes OtherSound::noteRates(const Context& context) const {
  const float rate = keyRate * std::lerp(coldShare, 1.0F, trust.heard() / (trust.heard() + warmingNotes));
  Lanes rates;
  if (context.proven) {
    rates.fill(context.chart.melodic() ? rate : chordShare * rate);
    return rates;
  }
  rates.fill(rate * (1 + musicGain * trust.music() / (trust.music() + musicNotes)));
  static_assert(lowestPitch % 12 == 9, "key 0 is an A");
  for (int lane = 0; !context.started && lane < keyCount; lane += 12)
    rates[lane] = std::max(rates[lane], tuningRate);
  return rates;
}

float OtherSound::hearTalk(const Evidence& evidence, float step) {
  const auto hops = static_cast<float>(step / usualHop.count()) * (1 - evidence.silence());
  const float odds = fastExp(hops * talkWeight * (evidence.talk() - talkLevel));
  const float gain = std::lerp(1.0F, odds, talk_);
  talk_ = std::lerp(talk_ * odds / gain, 0.5F, 2 * changeRate * step);
  return (gain > 1 ? talkGainShare : 1) * std::log(gain);
}

// `begun` comes as the rate of new notes on each key.
float OtherSound::hearNotes(const Match& match, Lanes begun, float step) {
  const auto scale = static_cast<float>(step / usualHop.count());
  const Lanes news = match.anyNews();
  std::array<Lanes, phaseCount> gains;
  for (const Phase phase : {fresh1, fresh2, fresh3, fresh4, held}) {
    const Lanes attack = phase == held ? Lanes{} : match.anyAttack(phase);
    for (int lane = 0; lane < laneCount; ++lane)
      gains[phase][lane] = fastExp(scale * (attack[lane] + news[lane]));
    std::fill(gains[phase].begin() + keyCount, gains[phase].end(), 0);
  }

  // Each weight is brought to a share of the last hop's total as it is next used.
  const auto carry = [&](const Lanes& from, const Lanes& gain, Lanes& to) {
    float sum = 0;
    const float unit = 1 / total_;
#pragma omp simd reduction(+ : sum)
    for (int lane = 0; lane < laneCount; ++lane)
      sum += to[lane] = (from[lane] * unit + negligible) * gain[lane];
    return sum;
  };
  const auto oldest = static_cast<std::size_t>(freshEnds.back() / step - 0.5);
  float ended = 0, stopped = 0;
  for (int lane = 0; lane < laneCount; ++lane) {
    ended += fresh_[oldest][lane];
    stopped += held_[lane] * endRate * step;
    held_[lane] = held_[lane] * (1 - endRate * step) + fresh_[oldest][lane];
  }
  for (float& rate : begun) rate *= free_ * step;
  idle_ = (idle_ + stopped) / total_ + negligible;
  float young = 0;
  free_ = idle_ + carry(held_, gains[held], held_);
  for (std::size_t hops = oldest + 1; hops-- > 0;) {
    const Phase phase = std::min(fresh4, phaseAt((static_cast<float>(hops) + 0.5F) * step));
    (phase > fresh2 ? free_ : young) +=
        carry(hops > 0 ? fresh_[hops - 1] : begun, gains[phase], fresh_[hops]);
  }
  aged_ = ended / total_;
  total_ = free_ + young;
  return fastLog(total_);
}

}  // namespace colla::listener
