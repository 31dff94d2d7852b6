#include "server/io/drivers/midi.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <stdexcept>

namespace colla::server {
namespace {

template <class Function>
Function* jackFunction(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

void appendPorts(std::vector<MidiPort>& ports, RtMidi&& midi, RtMidi::Api api) {
  ignoreErrors(midi);
  for (unsigned id = 0, count = midi.getPortCount(); id < count; ++id) {
    ports.push_back({midi.getPortName(id), RtMidi::getApiName(api), id});
  }
}

}  // namespace

std::vector<RtMidi::Api> midiApis() {
  silenceDrivers();
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  return apis;
}

std::vector<MidiPort> listMidiPorts(Direction direction) {
  std::vector<MidiPort> ports;
  for (const RtMidi::Api api : midiApis()) {
    try {
      if (direction == Direction::in) {
        appendPorts(ports, RtMidiIn(api, "colla-ports"), api);
      } else {
        appendPorts(ports, RtMidiOut(api, "colla-ports"), api);
      }
    } catch (const RtMidiError&) {
      continue;  // A driver that does not run here has no ports.
    }
  }
  // ALSA's loop-back port is always there and always first, and is rarely the one that is meant.
  std::stable_partition(ports.begin(), ports.end(),
                        [](const MidiPort& port) { return !port.name.starts_with("Midi Through"); });
  return ports;
}

std::optional<unsigned> presentPortId(RtMidi& midi, const std::string& name) {
  for (unsigned id = 0, count = midi.getPortCount(); id < count; ++id) {
    if (midi.getPortName(id) == name) return id;
  }
  return std::nullopt;
}

const MidiPort& chooseMidiPort(const std::vector<MidiPort>& ports, const std::string& wanted) {
  const std::vector<std::string> names = namesOf(ports);
  const bool listed = std::any_of(names.begin(), names.end(), [&wanted](const std::string& name) {
    return name.find(wanted) != std::string::npos;
  });
  return ports[chooseByName(names, listed ? wanted : withoutAlsaNumbers(wanted), "MIDI port")];
}

void ignoreErrors(RtMidi& midi) {
  midi.setErrorCallback([](RtMidiError::Type, const std::string&, void*) {});
}

JackWatch::JackWatch() {
  constexpr int noStartServer = 1;
  const auto open = jackFunction<void*(const char*, int, int*, ...)>("jack_client_open");
  client_ = open != nullptr ? open("colla-watch", noStartServer, nullptr) : nullptr;
  if (client_ == nullptr) throw std::runtime_error("no JACK server is running");
  jackFunction<void(void*, void (*)(void*), void*)>("jack_on_shutdown")(
      client_, [](void* self) { static_cast<JackWatch*>(self)->ended_ = true; }, this);
  jackFunction<int(void*)>("jack_activate")(client_);
}

JackWatch::~JackWatch() { jackFunction<int(void*)>("jack_client_close")(client_); }

}  // namespace colla::server
