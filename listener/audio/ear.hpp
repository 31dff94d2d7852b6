// From samples at one rate to the note model's scores, a hop at a time.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "listener/audio/evidence.hpp"
#include "listener/audio/framer.hpp"
#include "listener/audio/tuner.hpp"
#include "listener/settings.hpp"

namespace colla::listener {

class Ear {
 public:
  Ear(double rate, const Settings& settings);

  // Takes the settings that need no new ear: all but the window and the hop.
  void configure(const Settings& settings);
  // Prepares for a score: its texture, and its microtones.
  void expect(const Chart& chart);

  // Takes samples up to the end of the hop, and returns how many that was.
  std::size_t feed(std::span<const float> samples);

  // Whether the last `feed` ended a hop, which the next two then describe.
  bool ready() const { return framer_.ready(); }
  const Evidence& evidence() const { return evidence_; }
  std::span<const float> hopInput() const { return framer_.hopInput(); }

 private:
  void analyse();
  void tuneTo(double offset);

  Seconds hop_;
  Framer framer_;
  FeatureMaker features_;
  std::array<NoteNetwork, binsPerSemitone> networks_{NoteNetwork(0), NoteNetwork(1), NoteNetwork(2)};
  PhaseScores scores_{};
  Evidence evidence_;
  Tuner tuner_;
  double nominal_ = 0;  // Hz
  double tunedTo_ = 0;  // semitones above it
  bool calibrating_ = false, fixed_ = false;
  double microtones_ = 0;
};

}  // namespace colla::listener
