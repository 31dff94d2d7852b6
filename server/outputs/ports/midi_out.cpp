// MIDI output through RtMidi.
#include <RtMidi.h>
#include <dlfcn.h>

#include <atomic>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>

#include "server/drivers/devices.hpp"
#include "server/outputs/ports/ports.hpp"
#include "server/outputs/voices/midi_voices.hpp"

namespace colla::server::outputs {
namespace {

// Probing the drivers is slow, against how soon a port is found again.
constexpr Seconds retryPeriod{1};
// JACK drops what its receiver has not read when a port closes, and the last messages are releases.
// More holds a shutdown up for longer.
constexpr Seconds drainTime{0.5};
constexpr const char* clientName = "colla-out";

// RtMidi does not notice when the JACK server ends: it goes on listing the old ports, and spins for
// ever once its buffer is full. So this asks JACK itself, whose library RtMidi has loaded.
class JackWatch {
 public:
  JackWatch() {
    constexpr int noStartServer = 1;
    const auto open = find<void*(const char*, int, int*, ...)>("jack_client_open");
    client_ = open != nullptr ? open("colla-watch", noStartServer, nullptr) : nullptr;
    if (client_ == nullptr) throw std::runtime_error("no JACK server is running");
    find<void(void*, void (*)(void*), void*)>("jack_on_shutdown")(
        client_, [](void* self) { static_cast<JackWatch*>(self)->ended_ = true; }, this);
    find<int(void*)>("jack_activate")(client_);
  }
  ~JackWatch() { find<int(void*)>("jack_client_close")(client_); }
  JackWatch(const JackWatch&) = delete;
  JackWatch& operator=(const JackWatch&) = delete;

  bool ended() const { return ended_; }

 private:
  template <class Function>
  static Function* find(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
  }

  void* client_ = nullptr;
  std::atomic<bool> ended_ = false;
};

std::vector<RtMidi::Api> midiApis() {
  silenceDrivers();
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  return apis;
}

std::vector<MidiPort> findPorts() {
  std::vector<MidiPort> ports;
  for (const RtMidi::Api api : midiApis()) {
    try {
      RtMidiOut midi(api, clientName);
      midi.setErrorCallback([](RtMidiError::Type, const std::string&, void*) {});
      for (unsigned id = 0, count = midi.getPortCount(); id < count; ++id)
        ports.push_back({midi.getPortName(id), RtMidi::getApiName(api), id});
    } catch (const RtMidiError&) {
      continue;  // A driver that does not run here has no ports.
    }
  }
  return ports;
}

std::vector<std::string> namesOf(const std::vector<MidiPort>& ports) {
  std::vector<std::string> names;
  names.reserve(ports.size());
  for (const MidiPort& port : ports) names.push_back(port.name);
  return names;
}

class MidiOut final : public Sink {
 public:
  MidiOut(std::string name, HealthReport report)
      : wanted_(std::move(name)),
        reopener_("colla-midi",
                  {[this] { return open(); }, [this] { check(); }, [this] { close(); }, retryPeriod},
                  std::move(report)) {}

  void play(const Gesture& gesture, int channel) override { voices_.play(gesture, channel); }
  void cut() override { voices_.cut(); }
  void reset(const std::vector<int>& reserved) override { voices_.reset(reserved); }

 private:
  void connect(RtMidi::Api api) {
    if (api == RtMidi::UNIX_JACK) jack_.emplace();
    midi_.emplace(api, clientName);
  }

  Health open() {
    if (wanted_.empty()) return openOwn();
    const std::vector<MidiPort> ports = findPorts();
    const MidiPort& port = ports[chooseByName(namesOf(ports), wanted_, "MIDI port")];
    name_ = port.name;
    connect(RtMidi::getCompiledApiByName(port.api));
    midi_->openPort(presentId(), "out");
    return {Health::State::ready, name_ + " (" + port.api + ")"};
  }

  Health openOwn() {
    for (const RtMidi::Api api : midiApis()) {
      try {
        connect(api);
        midi_->openVirtualPort("out");
        return {Health::State::ready, std::string(clientName) + ":out (" + RtMidi::getApiName(api) + ")"};
      } catch (const std::exception&) {
        close();
      }
    }
    throw std::runtime_error("this machine has neither ALSA's sequencer nor a JACK server");
  }

  // Ports are numbered afresh whenever one comes or goes.
  unsigned presentId() {
    for (unsigned id = 0, count = midi_->getPortCount(); id < count; ++id) {
      if (midi_->getPortName(id) == name_) return id;
    }
    throw std::runtime_error("the MIDI port \"" + name_ + "\" has gone");
  }

  void checkServer() const {
    if (jack_ && jack_->ended()) throw std::runtime_error("the JACK server has ended");
  }

  void check() {
    checkServer();
    if (!wanted_.empty()) presentId();
  }

  void close() {
    if (jack_ && !jack_->ended()) std::this_thread::sleep_for(lastSent_ + drainTime - serverTime());
    midi_.reset();
    jack_.reset();
  }

  void transmit(MidiEvent event) {
    checkServer();
    const unsigned char bytes[]{static_cast<unsigned char>(event.status | event.channel), event.first,
                                event.second};
    midi_->sendMessage(bytes, event.status == MidiEvent::program ? 2 : 3);
    lastSent_ = serverTime();
  }

  const std::string wanted_;
  // On the engine's strand.
  MidiVoices voices_{16, [this](MidiEvent event) { reopener_.use([this, event] { transmit(event); }); }};

  // On the reopener's.
  std::optional<JackWatch> jack_;
  std::optional<RtMidiOut> midi_;
  std::string name_;
  Seconds lastSent_ = -drainTime;
  Reopener reopener_;
};

}  // namespace

std::unique_ptr<Sink> openMidi(std::string name, HealthReport report) {
  return std::make_unique<MidiOut>(std::move(name), std::move(report));
}

std::vector<std::string> listMidiDestinations() { return namesOf(findPorts()); }

}  // namespace colla::server::outputs
