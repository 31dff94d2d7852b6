#include "listener/audio/pruner.hpp"

#include <algorithm>
#include <functional>

namespace colla::listener {
namespace {

// Beside a better hypothesis of the same event, one this much lighter is dropped, unless it is newborn.
constexpr float rivalShare = 0.03F;
// Old hypotheses of one event become one when their ages differ by less than this share.
constexpr float mergeShare = 0.15F;
// The rest of a new note's attack will most likely go on as it began: this many times the nats so far, up to
// the most. More keeps a leap alive through its first note, and fills the beam with newborns.
constexpr float promiseGain = 2;
constexpr float mostAttack = 2;

float promiseOf(const AudioHypothesis& hypothesis) {
  if (hypothesis.age >= freshEnds[2]) return hypothesis.weight;
  return hypothesis.weight * fastExp(promiseGain * std::min(hypothesis.attack, mostAttack));
}

// Returns the weight that is left.
float merge(std::vector<AudioHypothesis>& beam) {
  auto kept = beam.begin();
  float total = 0;
  for (auto group = beam.begin(); group != beam.end();) {
    auto end = group;
    float most = 0;
    for (; end != beam.end() && end->place() == group->place(); ++end) {
      most = std::max(most, end->weight);
    }
    for (const auto first = kept; group != end; ++group) {
      if (group->weight < most * rivalShare && group->age > freshEnds[1] && !group->waiting()) continue;
      total += group->weight;
      if (kept != first) {
        AudioHypothesis& younger = *(kept - 1);
        if (younger.age > freshEnds[2] && group->age - younger.age < mergeShare * group->age &&
            younger.trail.laps == group->trail.laps) {
          const float weight = younger.weight + group->weight;
          if (group->weight > younger.weight) younger = *group;
          younger.weight = weight;
          continue;
        }
      }
      *kept++ = *group;
    }
  }
  beam.erase(kept, beam.end());
  return total;
}

}  // namespace

AudioHypothesis Pruner::prune(std::vector<AudioHypothesis>& beam, float least, bool keepsHeard) {
  const float total = std::max(merge(beam), 1e-30F);
  promises_.clear();
  for (AudioHypothesis& hypothesis : beam) {
    hypothesis.weight /= total;
    promises_.push_back(promiseOf(hypothesis));
  }
  if (promises_.size() > beamWidth) {
    std::nth_element(promises_.begin(), promises_.begin() + beamWidth, promises_.end(), std::greater<>());
    least = std::max(least, promises_[beamWidth]);
  }
  const AudioHypothesis best = *std::ranges::max_element(beam, {}, &AudioHypothesis::weight);
  std::erase_if(beam, [&](const AudioHypothesis& hypothesis) {
    return promiseOf(hypothesis) <= least && !(keepsHeard && hypothesis.heard && hypothesis.weight > 0);
  });
  if (beam.empty()) beam.push_back(best);
  return best;
}

}  // namespace colla::listener
