// What MIDI input and output share of RtMidi. These calls may block on a driver.
#pragma once

#include <RtMidi.h>

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "server/io/drivers/devices.hpp"

namespace colla::server {

std::vector<RtMidi::Api> midiApis();
// Ports are numbered afresh whenever one comes or goes.
std::optional<unsigned> presentPortId(RtMidi& midi, const std::string& name);
// As chooseByName, but it also finds a port to which ALSA has given new numbers. Throws Failure.
const MidiPort& chooseMidiPort(const std::vector<MidiPort>& ports, const std::string& wanted);
// For an object that only lists ports.
void ignoreErrors(RtMidi& midi);

// RtMidi does not notice when the JACK server ends: it goes on listing the old ports, and spins for
// ever once its buffer is full. So this asks JACK itself, whose library RtMidi has loaded.
class JackWatch {
 public:
  // Throws std::runtime_error.
  JackWatch();
  ~JackWatch();
  JackWatch(const JackWatch&) = delete;
  JackWatch& operator=(const JackWatch&) = delete;

  bool ended() const { return ended_; }

 private:
  void* client_ = nullptr;
  std::atomic<bool> ended_ = false;
};

}  // namespace colla::server
