#include "listener/audio/other_sound.hpp"

#include <algorithm>
#include <cmath>

namespace colla::listener {
namespace {

// The chance for each second of a note on one key: three a second, over two dozen keys. More is lost sooner
// in another piece, and in a poor performance too.
constexpr float keyRate = 0.12F;
// At first it is only this share of that, since a run mostly opens with the piece.
constexpr float coldShare = 0.02F;
constexpr float warmingNotes = 3;
constexpr float endRate = 2;          // a second, at which a held note stops
constexpr float negligible = 1e-15F;  // keeps denormal numbers, which are slow, out

// The notes of other sound that halve the trust, twice over. Fewer fires fewer cues in an announcement, and
// needs more notes of a player who begins straight after it.
constexpr float halvingNotes = 5;
// They count for less by e with each of these seconds of quiet, but never for less than this share.
constexpr float hushSeconds = 0.3F;
constexpr float lastingShare = 0.03F;
// They are forgotten over these seconds of the score, or of anything.
constexpr float playingMemory = 2;
constexpr float waitingMemory = 600;

constexpr float recentMemory = 3;  // seconds
constexpr float busyNotes = 2.5F;

}  // namespace

float OtherSound::hear(const Match& match, float step, float belief) {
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
  Lanes begun;
  begun.fill(free_ * step * keyRate * std::lerp(coldShare, 1.0F, heard_ / (heard_ + warmingNotes)));
  idle_ = (idle_ + stopped) / total_ + negligible;
  float young = 0;
  free_ = idle_ + carry(held_, gains[held], held_);
  for (std::size_t hops = oldest + 1; hops-- > 0;) {
    const Phase phase = std::min(fresh4, phaseAt((static_cast<float>(hops) + 0.5F) * step));
    (phase > fresh2 ? free_ : young) +=
        carry(hops > 0 ? fresh_[hops - 1] : begun, gains[phase], fresh_[hops]);
  }
  ended /= total_;
  total_ = free_ + young;

  // A note is counted as it grows old, when it is known whose it was.
  heard_ += ended;
  const float note = belief * ended;
  notes_ += note - notes_ * step * ((1 - belief) / playingMemory + 1 / waitingMemory) + 1e-12F;
  recent_ += note - recent_ * step / recentMemory + 1e-12F;
  quiet_ = (quiet_ + step) * std::max(0.0F, 1 - 3 * note);
  return fastLog(total_);
}

float OtherSound::trust() const {
  const float doubt = 1 + notes_ / halvingNotes * (lastingShare + fastExp(-quiet_ / hushSeconds));
  return 1 / (doubt * doubt);
}

bool OtherSound::busy() const { return recent_ > busyNotes; }

}  // namespace colla::listener
