#include "listener/audio/taps.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

namespace colla::listener {
namespace {

using Places = std::array<double, mostHarmonics + 1>;  // by harmonic number, the ratio that stands for it

Places placeHarmonics(std::span<const double> partials) {
  Places places{};
  for (const double ratio : partials) {
    int nearest = 0;
    for (int number = 1; number <= mostHarmonics; ++number) {
      if (places[number] > 0) continue;
      if (nearest == 0 || std::abs(number - ratio) < std::abs(nearest - ratio)) nearest = number;
    }
    if (nearest > 0) places[nearest] = ratio;
  }
  // The model has learnt which harmonics an instrument may lack, and hears far worse if any is hidden from
  // it.
  for (int number = 1; number <= mostHarmonics; ++number) {
    if (places[number] == 0) places[number] = number;
  }
  return places;
}

int toBins(double ratio) { return static_cast<int>(std::lround(12 * binsPerSemitone * std::log2(ratio))); }

}  // namespace

std::vector<Tap> makeTaps(std::span<const double> partials) {
  const Places places = placeHarmonics(partials);
  std::vector<Tap> taps;
  const auto harmonics = [&](Features::Plane plane, int first, int last, std::initializer_list<int> sides) {
    for (int number = first; number <= last; ++number) {
      for (const int side : sides) taps.push_back({plane, toBins(places[number]) + side});
    }
  };
  // Sound at these ratios says that the partials belong to some other pitch, unless the instrument has one
  // there.
  const auto rivals = [&](Features::Plane plane, std::initializer_list<double> ratios) {
    for (const double ratio : ratios) {
      const bool own = std::ranges::any_of(partials, [&](double partial) {
        return partial != std::round(partial) && std::abs(toBins(partial) - toBins(ratio)) < binsPerSemitone;
      });
      taps.push_back({plane, toBins(ratio), own});
    }
  };

  harmonics(Features::level, 1, 1, {-6, -3, -2, -1, 0, 1, 2, 3, 6});
  harmonics(Features::level, 2, 5, {-3, -1, 0, 1, 3});
  harmonics(Features::level, 6, 8, {-1, 0, 1});
  harmonics(Features::level, 9, 10, {0});
  rivals(Features::level, {1. / 5, 1. / 4, 1. / 3, 1. / 2, 2. / 3, 3. / 4, 4. / 3, 3. / 2, 5. / 3, 5. / 2});
  harmonics(Features::rise, 1, 3, {-3, -1, 0, 1, 3});
  harmonics(Features::rise, 4, 6, {-1, 0, 1});
  harmonics(Features::rise, 7, 10, {0});
  rivals(Features::rise, {1. / 3, 1. / 2, 2. / 3, 4. / 3, 3. / 2, 5. / 2});
  harmonics(Features::quickLevel, 1, 6, {0});
  rivals(Features::quickLevel, {1. / 2, 3. / 2, 5. / 2});
  harmonics(Features::quickRise, 1, 3, {-3, 0, 3});
  harmonics(Features::quickRise, 4, 8, {0});
  rivals(Features::quickRise, {1. / 2, 3. / 2, 5. / 2});
  harmonics(Features::swell, 1, 8, {0});
  rivals(Features::swell, {1. / 2, 3. / 2});
  // The gaps between the upper harmonics show how far those stand out from noise.
  rivals(Features::level, {3.5, 4.5, 5.5, 6.5, 7.5, 8.5});
  return taps;
}

}  // namespace colla::listener
