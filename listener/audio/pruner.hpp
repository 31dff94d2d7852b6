// Keeps the audio decoder's beam small.
#pragma once

#include <cstddef>
#include <vector>

#include "listener/audio/hypothesis.hpp"

namespace colla::listener {

class Pruner {
 public:
  // A wider beam keeps more far places alive, and costs in proportion.
  static constexpr std::size_t beamWidth = 80;

  explicit Pruner(std::size_t mostHypotheses) { promises_.reserve(mostHypotheses); }

  // Merges like hypotheses, scales the weights to sum to 1, and drops the light ones, but for those that were
  // heard if `keepsHeard`. The beam is in the order of place and age. Returns the heaviest, and leaves one at
  // least.
  AudioHypothesis prune(std::vector<AudioHypothesis>& beam, float least, bool keepsHeard);

 private:
  std::vector<float> promises_;
};

}  // namespace colla::listener
