#include "listener/audio/tuner.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "listener/pitch.hpp"

namespace colla::listener {
namespace {

constexpr double lowestPeak = 180, highestPeak = 2200;  // Hz: below is too coarse, and above too stretched
constexpr float faintestPeak = 0.1F;                    // of full level
// The nominal tuning counts for this many seconds of sound, and this share of all that was heard.
// More is steadier with a singer, and slower with an instrument that is far off.
constexpr double priorTime = 0.15, priorShare = 0.08;
// In semitones. To flip to the next key sounds like a new note, so a drift is followed well past a half.
constexpr double widestOffset = 2.5;
constexpr double turn = 2 * std::numbers::pi;

}  // namespace

Tuner::Peaks Tuner::measure(const Spectrum& spectrum, float reference) const {
  const std::span<const float> points = spectrum.magnitudes();
  const auto last = std::min(points.size() - 1, static_cast<std::size_t>(highestPeak / spectrum.spacing()));
  std::complex<double> sum;
  double weight = 0;
  for (auto i = static_cast<std::size_t>(lowestPeak / spectrum.spacing()) + 1; i < last; ++i) {
    const double below = points[i - 1], peak = points[i], above = points[i + 1];
    if (peak < faintestPeak * reference || peak <= below || peak < above) continue;
    const double place = static_cast<double>(i) + 0.5 * (above - below) / (2 * peak - below - above);
    sum += std::polar(peak / reference, turn * toMidi(place * spectrum.spacing(), nominal_));
    weight += peak / reference;
  }
  return {sum / std::max(1.0, weight), std::min(1.0, weight)};
}

void Tuner::hear(const Peaks& peaks, Seconds heard, Seconds memory) {
  const double kept = 1 - heard / memory;
  past_.sum = past_.sum * kept + peaks.sum * heard.count();
  past_.weight = past_.weight * kept + peaks.weight * heard.count();
  const double offset = std::arg(past_.sum + priorTime + priorShare * past_.weight) / turn;
  const double nearest = offset + std::round(offset_ - offset);
  offset_ = std::abs(nearest) < widestOffset ? nearest : offset;
}

}  // namespace colla::listener
