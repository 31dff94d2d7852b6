// What an instrument is told to do, once lengths in beats have become times.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "engine/time.hpp"

namespace colla::server::outputs {

using engine::Seconds;

constexpr int sustainPedal = 64;
constexpr int sostenutoPedal = 66;
constexpr int bendRange = 2;  // semitones each way, as General MIDI has it

struct Gesture {
  enum class Kind { strike, release, control, program, drums, bend };

  Seconds time{};
  std::string part;  // the receiver
  Kind kind = Kind::strike;
  double pitch = 0;     // a MIDI number with any fraction; for a bend, semitones
  int number = 0;       // a controller, or a program from 1
  int value = 0;        // a velocity, or a controller's value
  bool urgent = false;  // the music was broken off, so it waits for no other output
};

// How a part sounds.
struct Timbre {
  std::optional<int> program;
  bool drums = false;
  std::map<int, int> controllers;
  double bend = 0;

  void take(const Gesture& gesture) {
    if (gesture.kind == Gesture::Kind::control) controllers[gesture.number] = gesture.value;
    if (gesture.kind == Gesture::Kind::program) program = gesture.number;
    if (gesture.kind == Gesture::Kind::drums) drums = gesture.value != 0;
    if (gesture.kind == Gesture::Kind::bend) bend = gesture.pitch;
  }
};

// A controller's value on a General MIDI instrument that has just been switched on.
constexpr int restingValue(int controller) {
  constexpr int volume = 7, balance = 8, pan = 10, expression = 11, reverb = 91;
  if (controller == volume) return 100;
  if (controller == expression) return 127;
  if (controller == reverb) return 40;
  const bool centred = controller == balance || controller == pan || (controller >= 70 && controller <= 79);
  return centred ? 64 : 0;
}

}  // namespace colla::server::outputs
