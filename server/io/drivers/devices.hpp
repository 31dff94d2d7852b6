// The audio devices and MIDI ports of this machine. Listing them may block on their drivers.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace colla::server {

enum class Direction { in, out };

// For a device that prefers none, in Hz.
constexpr unsigned usualSampleRate = 48000;

struct AudioDevice {
  std::string name;
  std::string api;
  unsigned id = 0;  // within its API
  unsigned channels = 0;
  unsigned sampleRate = 0;
  bool isDefault = false;
};

struct MidiPort {
  std::string name;
  std::string api;
  unsigned id = 0;  // within its API
};

struct Devices {
  std::vector<AudioDevice> audio;
  std::vector<MidiPort> midi;
};

// Exactly one is the default, if there is any.
std::vector<AudioDevice> listAudioDevices(Direction direction = Direction::in);
std::vector<MidiPort> listMidiPorts(Direction direction = Direction::in);

template <class Device>
std::vector<std::string> namesOf(const std::vector<Device>& devices) {
  std::vector<std::string> names;
  names.reserve(devices.size());
  for (const Device& device : devices) names.push_back(device.name);
  return names;
}

// The name that equals `wanted`, or else the only one that contains it, in any case. `what` is
// "audio device" or the like. Throws Failure, naming the choices.
std::size_t chooseByName(const std::vector<std::string>& names, const std::string& wanted,
                         const std::string& what);

// "Keys:Keys MIDI 1" for "Keys:Keys MIDI 1 24:0". ALSA may number a port anew each time it is plugged in.
std::string withoutAlsaNumbers(const std::string& port);

// Stops ALSA and JACK from printing a line for each thing that they probe and do not find.
void silenceDrivers();

}  // namespace colla::server
