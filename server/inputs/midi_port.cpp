// MIDI input through RtMidi.
#include <RtMidi.h>

#include <algorithm>
#include <boost/lockfree/spsc_queue.hpp>

#include "server/inputs/devices.hpp"
#include "server/inputs/source.hpp"
#include "server/support/failure.hpp"
#include "server/support/strand.hpp"

namespace colla::server {
namespace {

// Messages between two polls: several seconds of a saturated MIDI cable.
constexpr std::size_t ringMessages = 4096;

void ignoreError(RtMidiError::Type /*type*/, const std::string& /*text*/, void* /*user*/) {}

class MidiPortSource : public Source {
 public:
  explicit MidiPortSource(const MidiPort& port)
      : port_(port), midi_(RtMidi::getCompiledApiByName(port.api), "colla") {
    midi_.setCallback(&receive, this);
    midi_.openPort(port.id, "in");
  }

  Seconds period() const override { return Seconds(0.001); }

  void poll(Seconds /*now*/, Ear& ear) override {
    ring_.consume_all([&ear](const Arrival& arrival) { ear.midi(arrival.time, arrival.message); });
  }

  // One client lasts for all the checks, since each new one makes JACK reorder its graph.
  std::function<bool()> presenceCheck() const override {
    const auto lister = std::make_shared<RtMidiIn>(RtMidi::getCompiledApiByName(port_.api), "colla-ports");
    lister->setErrorCallback(ignoreError);
    return [lister, name = port_.name] {
      for (unsigned id = 0, count = lister->getPortCount(); id < count; ++id) {
        if (lister->getPortName(id) == name) return true;
      }
      return false;
    };
  }

 private:
  struct Arrival {
    Seconds time{};
    MidiMessage message{};
  };

  // On the driver's thread: no lock, allocation or log.
  static void receive(double /*delta*/, std::vector<unsigned char>* bytes, void* user) {
    Arrival arrival{serverTime()};
    if (bytes->empty() || bytes->size() > arrival.message.size()) return;
    std::copy(bytes->begin(), bytes->end(), arrival.message.begin());
    static_cast<MidiPortSource*>(user)->ring_.push(arrival);
  }

  MidiPort port_;
  boost::lockfree::spsc_queue<Arrival> ring_{ringMessages};
  RtMidiIn midi_;  // after the ring, so that its thread ends first
};

}  // namespace

std::vector<MidiPort> listMidiPorts() {
  silenceDrivers();
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  std::vector<MidiPort> ports;
  for (const RtMidi::Api api : apis) {
    try {
      RtMidiIn midi(api, "colla");
      midi.setErrorCallback(ignoreError);
      for (unsigned id = 0, count = midi.getPortCount(); id < count; ++id) {
        ports.push_back({midi.getPortName(id), RtMidi::getApiName(api), id});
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

std::unique_ptr<Source> openMidiPort(InputSpec& spec) {
  const std::vector<MidiPort> ports = listMidiPorts();
  std::vector<std::string> names;
  names.reserve(ports.size());
  for (const MidiPort& port : ports) names.push_back(port.name);
  const bool listed = std::find(names.begin(), names.end(), spec.name) != names.end();
  const MidiPort& port =
      ports[chooseByName(names, listed ? spec.name : withoutAlsaNumbers(spec.name), "MIDI port")];
  spec.name = port.name;
  try {
    return std::make_unique<MidiPortSource>(port);
  } catch (const RtMidiError& error) {
    throw Failure(Failure::Kind::unavailable, "cannot open \"" + port.name + "\": " + error.what());
  }
}

}  // namespace colla::server
