#include "listener/notes/note_beam.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace colla::listener {
namespace {

constexpr std::size_t mostOffers = 4096;
constexpr float leastWeight = 1e-30F;  // keeps denormal numbers, which are slow, out
constexpr float tuningApart = 0.7F;    // semitones, beyond which two hypotheses are not merged

auto stateOf(const NoteHypothesis& h) {
  return std::tie(h.trail.node, h.trail.onset, h.trail.laps, h.octave, h.played, h.ornament, h.waiting);
}

}  // namespace

NoteBeam::NoteBeam() {
  kept_.reserve(mostOffers);
  offers_.reserve(mostOffers);
}

void NoteBeam::reset(NoteHypothesis only) {
  only.mass = only.weight = 1;
  kept_.assign(1, only);
}

void NoteBeam::open(float lightest) {
  offers_.clear();
  heaviest_ = 0;
  lightest_ = lightest;
}

void NoteBeam::offer(NoteHypothesis hypothesis, float lasting) {
  hypothesis.weight = hypothesis.mass * lasting;
  heaviest_ = std::max(heaviest_, hypothesis.weight);
  if (hypothesis.weight > std::max(leastWeight, heaviest_ * lightest_) && offers_.size() < mostOffers)
    offers_.push_back(hypothesis);
}

void NoteBeam::advance() {
  if (offers_.empty()) return;
  std::sort(offers_.begin(), offers_.end(), [](const NoteHypothesis& a, const NoteHypothesis& b) {
    return stateOf(a) != stateOf(b) ? stateOf(a) < stateOf(b) : a.weight > b.weight;
  });
  kept_.clear();
  float total = 0;
  for (const NoteHypothesis& offer : offers_) {
    total += offer.weight;
    auto like = kept_.rbegin();
    while (like != kept_.rend() && stateOf(*like) == stateOf(offer) &&
           std::abs(like->intonation.offset - offer.intonation.offset) > tuningApart)
      ++like;
    if (like == kept_.rend() || stateOf(*like) != stateOf(offer)) {
      kept_.push_back(offer);
      continue;
    }
    like->mass *= 1 + offer.weight / like->weight;
    like->weight += offer.weight;
    like->pace.blend(offer.pace, offer.weight / like->weight);
  }
  std::sort(kept_.begin(), kept_.end(),
            [](const NoteHypothesis& a, const NoteHypothesis& b) { return a.weight > b.weight; });
  kept_.resize(std::min(kept_.size(), width));
  for (NoteHypothesis& hypothesis : kept_) {
    hypothesis.mass /= total;
    hypothesis.weight /= total;
  }
  std::erase_if(kept_, [&](const NoteHypothesis& hypothesis) { return hypothesis.weight < lightest_; });
}

}  // namespace colla::listener
