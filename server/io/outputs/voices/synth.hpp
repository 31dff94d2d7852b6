// FluidSynth, with no driver and no lock. One thread at a time may use it.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "server/io/outputs/voices/midi_voices.hpp"

namespace colla::server::outputs {

class Synth {
 public:
  static constexpr int channels = 128;
  static constexpr double slowestRate = 8000, fastestRate = 96000;  // Hz

  // `soundfont` is empty for the system's. Reads all of it, which may take seconds. Throws Failure.
  Synth(const std::string& soundfont, double rate);
  ~Synth();

  // These allocate nothing, and suit an audio callback.
  void play(MidiEvent event);
  void cut();
  // Left and right in turn. `gain` is a ratio.
  void render(std::span<float> stereo, float gain);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The path of that soundfont, or of the system's when it is empty. Throws Failure.
std::string findSoundfont(const std::string& wanted);

float gainOf(double decibels);
// Leaves all but the loudest samples as they are, and bends those to stay within full scale.
float limited(float sample);

}  // namespace colla::server::outputs
