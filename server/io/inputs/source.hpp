// An open input. It has no clock and no thread of its own: the capture strand polls it.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/record.hpp"
#include "engine/score.hpp"
#include "server/io/inputs/input_spec.hpp"

namespace colla::server {

using engine::Seconds;
using MidiMessage = std::array<std::uint8_t, 3>;

// Where an input's findings go. Times are server time.
class InputReceiver {
 public:
  virtual ~InputReceiver() = default;
  virtual void audio(Seconds start, std::vector<float> samples, double rate) = 0;
  virtual void gap(Seconds length) = 0;
  virtual void midi(Seconds time, MidiMessage message) = 0;
  // `note` is a MIDI number, or 0 for silence; `amplitude` is from 0 to 1.
  virtual void pitch(Seconds time, double note, double amplitude) = 0;
  virtual void warn(const std::string& text) = 0;
  // The driver or the ring dropped audio, because the machine did not keep up.
  virtual void overran() = 0;
  // The device has gone. The source is not polled again; it is closed, and opened anew once it can be.
  virtual void vanished(const std::string& text) = 0;
  // A file or the player has come to its end.
  virtual void finished() = 0;
};

// What an input that performs the piece must know of the run.
struct RunState {
  engine::Transport transport = engine::Transport::stopped;
  std::uint64_t take = 0;  // grows each time that following starts afresh
  std::shared_ptr<const engine::Score> score;
  std::size_t next = 0;     // the event that the listener waits for
  std::uint64_t moves = 0;  // grows each time that a command moves it elsewhere
};

class Source {
 public:
  virtual ~Source() = default;
  // Between polls: wake-ups against the delay that the input adds.
  virtual Seconds period() const = 0;
  virtual void poll(Seconds now, InputReceiver& receiver) = 0;
  // When the source is taken into use, and at each change.
  virtual void onRun(const RunState& /*run*/) {}
  // For a device that would go without a sign: asks its driver whether it is still there. The result is
  // called where drivers may block, and may outlive the source.
  virtual std::function<bool()> presenceCheck() const { return {}; }
};

// These may block on a driver or a disk, and throw Failure. Those of devices complete `spec.name`.
std::unique_ptr<Source> openDevice(InputSpec& spec);
std::unique_ptr<Source> openMidiPort(InputSpec& spec);
std::unique_ptr<Source> openFile(const InputSpec& spec, const std::string& path);
std::unique_ptr<Source> openPlayer();
std::unique_ptr<Source> openOscPitches(const std::string& host, int port);

// A note as the protocol and OSC give it. Velocity 0 is a release.
MidiMessage noteMessage(double note, double velocity);

}  // namespace colla::server
