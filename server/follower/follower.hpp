// The one bridge between the engine and the listener. It has no clock and no thread: equal calls
// give equal findings, however the audio is cut into blocks. One thread at a time may use it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "engine/engine.hpp"
#include "engine/record.hpp"
#include "engine/score.hpp"

namespace colla::follower {

// The input since the last reading, for a sound check.
struct Meter {
  double level = -120;  // RMS, in dB from full scale, -120 at least
  double peak = -120;   // likewise
  double tuning = 440;  // the estimate of the player's A4, in Hz
};

// Comes 20 times for each second of input, whether or not a score is being followed.
struct Reading {
  engine::Hearing hearing;
  Meter meter;
};

struct Finding {
  engine::Seconds time{};  // when it was made, on the caller's clock: how far the input had got
  std::variant<engine::Detection, Reading> body;
};

class Follower {
 public:
  // Starts with an empty score, not listening.
  Follower();
  ~Follower();
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;

  // Takes a new score, as on a ScoreChange record, and rests until an Expect record. Settings stay.
  void load(const engine::Score& score);

  // Whether `obey` has a use for this record: Expect, JumpTargets, ListenerSetting or Position.
  static bool concerns(const engine::Record& record);
  // Ignores other records. Returns a warning when a setting is out of range or means nothing here.
  std::optional<std::string> obey(const engine::Record& record);
  // Under `timedrests`, a rest is reported this long before its onset.
  void setOutputLatency(engine::Seconds latency);

  // Each of the calls below returns what it found, in order. The span lasts until the next of
  // them, and stays good across `load` and `obey`. Times are on the caller's clock.

  // Mono samples, the first of which was captured at `start`. The rate, in Hz, may change from block
  // to block; a block with a rate outside 1 kHz to 768 kHz is dropped. NaN and infinity count as 0.
  // Blocks are taken to join up, whatever jitter `start` has, unless `hearGap` comes between.
  std::span<const Finding> hearAudio(engine::Seconds start, std::span<const float> samples, double rate);
  // Audio of this length was lost since the last block. The musician is taken to have played on.
  void hearGap(engine::Seconds length);

  // One MIDI message, with its status byte. Notes and the sustain pedal count, on any channel but
  // the tenth, which is for drums.
  std::span<const Finding> hearMidi(engine::Seconds time, std::span<const std::uint8_t> message);
  // From a pitch tracker, at each change or as a steady stream: the pitch as a MIDI number, which
  // may have a fraction, or 0 for silence. `amplitude` is from 0 to 1, and 0 is silence too.
  std::span<const Finding> hearPitch(engine::Seconds time, double pitch, double amplitude = 1);

  // Lets time pass without input. Call it about every 10 ms, with any input or none: with MIDI and
  // pitches it finds rests, and when audio has stopped coming it reads "no signal".
  std::span<const Finding> advanceTo(engine::Seconds now);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Gives a finding to the engine, as Engine::detect or Engine::hear.
void deliver(const Finding& finding, engine::Engine& engine, engine::Seconds now);

}  // namespace colla::follower
