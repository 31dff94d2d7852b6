// MIDI input through RtMidi.
#include <algorithm>
#include <boost/lockfree/spsc_queue.hpp>

#include "server/io/drivers/midi.hpp"
#include "server/io/inputs/source.hpp"
#include "server/support/failure.hpp"
#include "server/support/strand.hpp"

namespace colla::server {
namespace {

// Messages between two polls: several seconds of a saturated MIDI cable.
constexpr std::size_t ringMessages = 4096;

class MidiPortSource : public Source {
 public:
  explicit MidiPortSource(const MidiPort& port)
      : port_(port), midi_(RtMidi::getCompiledApiByName(port.api), "colla") {
    midi_.setCallback(&receive, this);
    midi_.openPort(port.id, "in");
  }

  Seconds period() const override { return Seconds(0.001); }

  void poll(Seconds /*now*/, InputReceiver& receiver) override {
    ring_.consume_all([&receiver](const Arrival& arrival) { receiver.midi(arrival.time, arrival.message); });
  }

  // One client lasts for all the checks, since each new one makes JACK reorder its graph.
  std::function<bool()> presenceCheck() const override {
    const auto lister = std::make_shared<RtMidiIn>(RtMidi::getCompiledApiByName(port_.api), "colla-ports");
    ignoreErrors(*lister);
    const auto jack = lister->getCurrentApi() == RtMidi::UNIX_JACK ? std::make_shared<JackWatch>() : nullptr;
    return [lister, jack, name = port_.name] {
      return !(jack && jack->ended()) && presentPortId(*lister, name);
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

std::unique_ptr<Source> openMidiPort(InputSpec& spec) {
  const std::vector<MidiPort> ports = listMidiPorts();
  const MidiPort& port = chooseMidiPort(ports, spec.name);
  spec.name = port.name;
  try {
    return std::make_unique<MidiPortSource>(port);
  } catch (const RtMidiError& error) {
    throw Failure(Failure::Kind::unavailable, "cannot open \"" + port.name + "\": " + error.what());
  }
}

}  // namespace colla::server
