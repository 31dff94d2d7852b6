// Inside the engine, seconds and beats are both counted in whole ticks, so that sums never drift.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace colla::engine {

using Ticks = std::int64_t;

// 2^8 * 3^3 * 5^4 * 7 * 11 * 13: tuplets up to 16 and decimals to four places are exact.
constexpr double ticksPerUnit = 4'324'320'000.0;
// Later than any date: 33 years, with room left to add two of them.
constexpr Ticks never = (Ticks{1} << 62) - 1;
// Dates this close, 60 ns, are one instant. It covers the rounding of going from beats to seconds.
constexpr Ticks sameInstant = 256;

// NaN counts as never.
inline Ticks roundTicks(double ticks) {
  if (!(std::abs(ticks) < static_cast<double>(never))) return ticks < 0 ? -never : never;
  return static_cast<Ticks>(ticks + (ticks < 0 ? -0.5 : 0.5));
}
inline Ticks toTicks(double units) { return roundTicks(units * ticksPerUnit); }
inline double fromTicks(Ticks ticks) { return static_cast<double>(ticks) / ticksPerUnit; }
inline Ticks later(Ticks date, Ticks by) { return std::clamp(date + by, -never, never); }

// A length of time, in beats or in seconds.
struct Interval {
  Ticks ticks = 0;
  bool inSeconds = false;
};

}  // namespace colla::engine
