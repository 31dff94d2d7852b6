#include "listener/audio/evidence.hpp"

#include <algorithm>

#include "listener/fast_math.hpp"

namespace colla::listener {
namespace {

// How common each phase is taken to be, for a key that the score names.
constexpr std::array<float, phaseCount> prior{0.79F, 0.02F, 0.025F, 0.037F, 0.054F, 0.074F};

// The note model is sure of itself, and real sound is not what it learnt from, so its odds are bounded.
// A lower floor waits harder for a note; a higher one forgives more notes that were not heard.
constexpr float oddsFloor = 0.4F;
constexpr float maskedOdds = 0.15F;  // more, for a key that already sounds and may hide a new attack
constexpr float oddsCeiling = 48;
// Raises the floor while another key is in the same phase, since that may be a wrong note.
constexpr float wrongNoteFloor = 0.033F;
// The share of the odds of the keys an octave away that a key takes, since octaves are easily confused.
constexpr float octaveShare = 0.05F;
// Likewise for the keys a semitone away, for a note out of tune.
constexpr float neighbourShare = 0.03F;

// A codec makes faint tones of faint noise, and until something louder comes they set the level.
constexpr float faintestNote = 4e-4F;  // -68 dB, for the strongest partial

constexpr float mostTalk = 8;  // log odds, either way

constexpr float staleSeconds = 0.6F;  // longer trusts held notes more, and drones too

// A strike is counted when the chance of a new note passes the first, and again only after the second.
constexpr float strikeChance = 0.7F;
constexpr float rearmChance = 0.15F;

float greatest(const float* keys) {
  float most = 0;
#pragma omp simd reduction(max : most)
  for (int lane = 0; lane < keyCount; ++lane) most = std::max(most, keys[lane]);
  return most;
}

}  // namespace

void Evidence::take(int third, const PhaseScores& scores, Seconds hop) {
  PhaseScores likelihood;
  Lanes total{};
  for (int phase = 0; phase < phaseCount; ++phase) {
    for (int lane = 0; lane < laneCount; ++lane) {
      likelihood[phase][lane] = fastExp(scores[phase][lane] - scores[silent][lane]);
      total[lane] += prior[phase] * likelihood[phase][lane];
    }
  }
  Lanes old, begun;
  const float staling = static_cast<float>(hop.count()) / staleSeconds;
  for (int lane = 0; lane < laneCount; ++lane) {
    sounding_[third][lane] = std::max(0.0F, 1 - prior[silent] / total[lane]);
    old[lane] = (prior[silent] + prior[held] * likelihood[held][lane]) / (prior[silent] + prior[held]);
    begun[lane] = (prior[fresh1] * likelihood[fresh1][lane] + prior[fresh2] * likelihood[fresh2][lane] +
                   prior[fresh3] * likelihood[fresh3][lane]) /
                  total[lane];
    stale_[third][lane] += staling * (sounding_[third][lane] + 1e-6F - stale_[third][lane]);
    novel_[third][lane] = std::max(0.0F, sounding_[third][lane] - stale_[third][lane]);
  }
  for (int phase = fresh1; phase < held; ++phase) {
    std::array<float, laneCount + 24> padded{};
    float* odds = padded.data() + 12;
    for (int lane = 0; lane < keyCount; ++lane) {
      // Measured against the other fresh phases too, so that a clear note also tells its age.
      odds[lane] = likelihood[phase][lane] / (old[lane] + total[lane] / (oddsCeiling * prior[phase]));
    }
    const float floor = oddsFloor + wrongNoteFloor * greatest(odds) / oddsCeiling;
    for (int lane = 0; lane < laneCount; ++lane) {
      fresh_[phase - fresh1][third][lane] = fastLog(floor + maskedOdds * sounding_[third][lane] + odds[lane] +
                                                    octaveShare * (odds[lane - 12] + odds[lane + 12]) +
                                                    neighbourShare * (odds[lane - 1] + odds[lane + 1]));
    }
  }
  if (third != 0) return;
  const auto clearest = std::max_element(sounding_[0].begin(), sounding_[0].begin() + keyCount);
  silence_ = 1 - *clearest;
  talk_ = std::clamp(scores[talkRow][clearest - sounding_[0].begin()], -mostTalk, mostTalk);
  attacked_ = greatest(fresh_[0][0].data()) > 0;
  findStrike(begun);
}

bool Evidence::faint() const { return level_ < faintestNote; }

void Evidence::findStrike(const Lanes& begun) {
  strike_.reset();
  for (int lane = 0; lane < keyCount; ++lane) {
    if (begun[lane] < rearmChance) struck_[lane] = false;
    if (struck_[lane] || begun[lane] < strikeChance) continue;
    if (!strike_ || begun[lane] > begun[*strike_ - lowestPitch]) strike_ = lowestPitch + lane;
  }
  // The other notes of a chord take their turns in the hops that follow.
  if (!strike_) return;
  struck_[*strike_ - lowestPitch] = true;
  strike_ = std::max(0, *strike_ - transposition_);
}

}  // namespace colla::listener
