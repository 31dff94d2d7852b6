// MIDI output through RtMidi.
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>

#include "server/io/drivers/midi.hpp"
#include "server/io/outputs/ports/ports.hpp"
#include "server/io/outputs/voices/midi_voices.hpp"

namespace colla::server::outputs {
namespace {

// Probing the drivers is slow, against how soon a port is found again.
constexpr Seconds retryPeriod{1};
// JACK drops what its receiver has not read when a port closes, and the last messages are releases.
// More holds a shutdown up for longer.
constexpr Seconds drainTime{0.5};
constexpr const char* clientName = "colla-out";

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
    const std::vector<MidiPort> ports = listMidiPorts(Direction::out);
    const MidiPort& port = chooseMidiPort(ports, wanted_);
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

  unsigned presentId() {
    if (const std::optional<unsigned> id = presentPortId(*midi_, name_)) return *id;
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

std::vector<std::string> listMidiDestinations() { return namesOf(listMidiPorts(Direction::out)); }

}  // namespace colla::server::outputs
