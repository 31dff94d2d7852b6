// Finds the notes in the output of a pitch tracker.
#pragma once

#include <optional>

namespace colla::listener {

class PitchSegmenter {
 public:
  // `pitch` is a MIDI number, or 0 for silence. Times are in seconds.
  void hear(double pitch, double amplitude, double time);
  // The pitch of a note that has begun, once. In a dense stream a pitch must last a little to count,
  // so that a tracker's glitches and the pitches on the way to a note are not notes.
  std::optional<float> take(double time);
  // The note that sounds now.
  std::optional<double> sounding() const { return note_; }

 private:
  std::optional<double> note_, candidate_;
  double values_ = 0;  // that the note has had
  double due_ = 0, lastHeard_ = -1e9;
  double peak_ = 0, trough_ = 0;  // of the amplitude: since the note began, and since that peak
};

}  // namespace colla::listener
