// Finds where the semitones lie, from the peaks of the spectrum. Only the score can tell which is which.
#pragma once

#include <complex>

#include "listener/audio/spectrum.hpp"

namespace colla::listener {

class Tuner {
 public:
  explicit Tuner(double nominal = 440) : nominal_(nominal) {}

  // A peak's distance from the nearest nominal semitone is an angle. These are the sums of those, and
  // of their lengths, which is 1 at most.
  struct Peaks {
    std::complex<double> sum;
    double weight = 0;
  };

  // `reference` is the magnitude of full level.
  Peaks measure(const Spectrum& spectrum, float reference) const;
  // `heard` is how much sound, of notes, the peaks stand for. Sound older than `memory` is forgotten.
  void hear(const Peaks& peaks, Seconds heard, Seconds memory);
  double offset() const { return offset_; }  // in semitones above the nominal tuning

 private:
  double nominal_;
  Peaks past_;
  double offset_ = 0;
};

}  // namespace colla::listener
