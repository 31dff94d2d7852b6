// Sound, MIDI or pitches in; position and tempo out. The listener has no clock, thread or I/O: equal
// calls give equal reports, however the audio is cut into blocks. One thread at a time may use it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <variant>

#include "listener/score.hpp"
#include "listener/settings.hpp"

namespace colla::listener {

// An event has begun.
struct Detection {
  std::size_t index = 0;
  Seconds onset{};
  Tempo tempo;  // smoothed, for the accompaniment
  double confidence = 1;
};

enum class Status { off, waiting, following, lost, noSignal };

// Comes 20 times a second, whether or not the listener is following.
struct Reading {
  Status status = Status::off;
  double confidence = 0;
  double energy = 0;  // 0 to 1: above 0.75 for a well-placed microphone's notes, and below 0.5 for the hall
  double level = 0, peak = 0;  // dB from full scale
  double tuning = 440;         // the player's A4 in Hz, apart from any transposition
};

struct Report {
  Seconds time{};  // how far the input had got, on the caller's clock
  std::variant<Detection, Reading> body;
};

class Listener {
 public:
  Listener();
  ~Listener();
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  // Takes a new score, and stops.
  void load(const Score& score);
  void configure(Settings settings);
  const Settings& settings() const;
  void setJumps(std::size_t event, std::span<const std::size_t> targets);

  // Forgets the past and waits for event `next`. `sounding` says that the event before it has just
  // begun. Without a tempo, the written one is expected.
  void expect(std::size_t next, bool sounding = false, std::optional<Tempo> tempo = std::nullopt);
  // Makes no more detections until `expect`.
  void stop();
  // The tempo that is in force, when it is not the last one reported. Timed rests go by it.
  void countRestsAt(Tempo tempo);
  // The accompaniment strikes this MIDI pitch. During a timed rest, it is not taken for the player's.
  void expectEcho(double pitch);

  // Each of these returns what it found, in order. The span lasts until the next of them. While
  // notes or pitches are coming, audio is only metered.

  // Mono samples, the first of which came at `start`. Blocks join up, whatever jitter `start` has.
  // One with a rate outside 1 kHz to 768 kHz is dropped.
  std::span<const Report> hearAudio(Seconds start, std::span<const float> samples, double rate);
  std::span<const Report> hearMidi(Seconds time, std::span<const std::uint8_t> message);
  // A MIDI number, which may have a fraction, or 0 for silence. `amplitude` is from 0 to 1.
  std::span<const Report> hearPitch(Seconds time, double pitch, double amplitude);
  // Lets time pass without input.
  std::span<const Report> advanceTo(Seconds now);

  // Audio of this length was lost since the last block.
  void hearGap(Seconds length);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::listener
