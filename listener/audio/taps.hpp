// Where the note model looks in the spectrum, relative to the pitch that it is asked about.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "listener/audio/features.hpp"

namespace colla::listener {

// The stages of a note that the model tells apart.
enum Phase { silent, fresh1, fresh2, fresh3, fresh4, held, phaseCount };
// The age, in seconds, at which each fresh phase ends.
constexpr std::array<double, 4> freshEnds{0.025, 0.055, 0.1, 0.17};

constexpr Phase phaseAt(double age) {
  int phase = fresh1;
  for (const double end : freshEnds) phase += age >= end ? 1 : 0;
  return static_cast<Phase>(phase);
}

// The model has one set of weights for each kind of score.
enum class Texture { melody, chords };

struct Tap {
  Features::Plane plane = Features::level;
  int offset = 0;      // bins above the pitch
  bool muted = false;  // reads 0
};

constexpr int tapCount = 126;
constexpr int mostHarmonics = 10;

// `partials` are the instrument's frequency ratios, such as 1.19, 2.52, 3.36. Each takes the place of the
// nearest harmonic that is free.
std::vector<Tap> makeTaps(std::span<const double> partials = {});

}  // namespace colla::listener
