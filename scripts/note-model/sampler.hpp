// Plays parts on the recorded instruments of General MIDI soundfonts.
#pragma once

#include <fluidsynth.h>

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "scripts/note-model/examples.hpp"

namespace colla::training {

class Sampler {
 public:
  static constexpr double rate = 14700;  // of what it plays, as the listener has it from 44.1 kHz

  // Throws if a soundfont cannot be read.
  explicit Sampler(std::span<const std::string> soundfonts);

  // A clip of the part, at any level, on some instrument of its family that has its range. Empty if none has.
  std::vector<float> play(const Part& part, Random& random);

 private:
  void renderTo(std::vector<float>& sound, Seconds time);

  std::unique_ptr<fluid_settings_t, decltype(&delete_fluid_settings)> settings_;
  std::unique_ptr<fluid_synth_t, decltype(&delete_fluid_synth)> synth_;
  std::vector<int> fonts_;
};

}  // namespace colla::training
