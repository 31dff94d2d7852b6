#pragma once

#include <vector>

#include "listener/time.hpp"

namespace colla::listener {

// Listener::configure brings each value into the range given here.
struct Settings {
  bool detecting = true;  // false: it keeps its place and reports nothing

  double tuning = 440;       // A4 in Hz, 220 to 880. The listener looks for the player's own near it.
  bool fixedTuning = false;  // true: it keeps to `tuning`
  double transposition = 0;  // semitones by which the player sounds above the score, -24 to 24
  // The frequency ratios of the instrument's partials, each from 0.5 to 16. Empty: the first ten harmonics.
  std::vector<double> partials;
  Seconds window{0.093};     // 0.023 to 0.25
  Seconds hop{0.01};         // 0.005 to 0.025
  bool calibrating = false;  // level and tuning are measured afresh, and quickly

  bool pedal = false;       // notes ring on after their time
  double pedalShare = 0.9;  // 0 to 1: how much of that ringing is overlooked
  Seconds pedalTime{2};     // and for how long, 0.01 to 60

  double variance = 0.3;         // 0.01 to 3; twice as much allows twice the variance in timing
  double tempoSmoothness = 0.5;  // 0 follows every interval, and 1 hardly moves
  bool recovery = true;          // false: the only jumps are the written ones
  bool zigzag = false;           // report a step back of a few events, rather than wait for the player

  bool timedRests = false;  // rests come in tempo, whenever the sound ends. A new score turns it off.
  Seconds restLead{};       // and are reported this long before their onsets, 0 to 1
};

}  // namespace colla::listener
