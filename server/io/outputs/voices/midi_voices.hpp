// Turns gestures into MIDI. A channel has one program and one bend, so parts and microtones are
// dealt channels as they need them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "server/io/outputs/voices/gesture.hpp"

namespace colla::server::outputs {

constexpr int drumChannel = 9;

struct MidiEvent {
  enum Status : std::uint8_t { noteOff = 0x80, noteOn = 0x90, control = 0xb0, program = 0xc0, bend = 0xe0 };

  Status status = noteOff;
  std::uint8_t channel = 0;  // from 0; the synthesiser has more than 16
  std::uint8_t first = 0, second = 0;
};

class MidiVoices {
 public:
  using Send = std::function<void(MidiEvent)>;

  MidiVoices(int channels, Send send);

  // `fixed` is the part's own channel, from 1, or 0.
  void play(const Gesture& gesture, int fixed);
  // Lets every key go, and forgets the parts. `reserved` are the fixed channels.
  void reset(const std::vector<int>& reserved = {});
  // Stops even the notes that are dying away.
  void cut();

 private:
  struct Channel {
    std::string part;   // empty until it is used
    double detune = 0;  // semitones
    Timbre told;        // what the instrument at the other end has been sent
    bool reserved = false;
    std::map<int, int> keys;  // how many notes hold each
    std::uint64_t used = 0;   // when, as a count of gestures
  };
  struct Key {
    int channel = 0, key = 0;
  };

  void strike(const Gesture& gesture, int fixed);
  void release(const Gesture& gesture);
  int choose(const std::string& part, double detune, int fixed) const;
  void tune(int channel, const std::string& part, double detune);
  void send(MidiEvent::Status status, int channel, int first, int second = 0) const;

  Send send_;
  std::vector<Channel> channels_;
  std::map<std::string, Timbre> parts_;
  std::map<std::pair<std::string, double>, Key> notes_;
  std::uint64_t gestures_ = 0;
};

}  // namespace colla::server::outputs
