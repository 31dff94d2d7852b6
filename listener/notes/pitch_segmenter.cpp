#include "listener/notes/pitch_segmenter.hpp"

#include <algorithm>
#include <cmath>

namespace colla::listener {
namespace {

constexpr double newNoteStep = 0.7;  // semitones; less takes a vibrato for notes
constexpr double steadyStep = 0.25;  // semitones that a pitch may move at a time while it proves itself
constexpr double proofTime = 0.025;  // seconds; more overlooks longer glitches, and is later
constexpr double streamGap = 0.06;   // seconds; values further apart than this are each meant as a note
constexpr double leastPull = 0.05;   // of each value on the note's pitch, which begins as their mean
constexpr double dent = 0.4;         // a dip to this share of the amplitude, and back, repeats the note

}  // namespace

void PitchSegmenter::hear(double pitch, double amplitude, double time) {
  const bool stream = time - lastHeard_ < streamGap;
  lastHeard_ = time;
  if (!(pitch > 0 && pitch < 128 && amplitude > 0)) {
    note_.reset();
    candidate_.reset();
    return;
  }
  if (note_ && stream && std::abs(pitch - *note_) < newNoteStep &&
      !(trough_ < dent * std::min(peak_, amplitude))) {
    candidate_.reset();
    *note_ += std::max(leastPull, 1 / ++values_) * (pitch - *note_);
    if (amplitude > peak_) peak_ = trough_ = amplitude;
    trough_ = std::min(trough_, amplitude);
    return;
  }
  if (note_ && std::abs(pitch - *note_) < newNoteStep) note_.reset();
  if (!candidate_ || std::abs(pitch - *candidate_) > steadyStep) due_ = stream ? time + proofTime : time;
  candidate_ = pitch;
  peak_ = trough_ = amplitude;
}

std::optional<float> PitchSegmenter::take(double time) {
  if (!candidate_ || time < due_) return std::nullopt;
  note_ = candidate_;
  values_ = 1;
  const auto pitch = static_cast<float>(*candidate_);
  candidate_.reset();
  return pitch;
}

}  // namespace colla::listener
