// Notes that arrive as OSC, from a pitch tracker or a keyboard in another program.
#include <algorithm>
#include <cmath>
#include <utility>

#include "server/io/inputs/source.hpp"
#include "server/io/osc/port.hpp"

namespace colla::server {
namespace {

constexpr std::uint8_t noteOff = 0x80;
constexpr std::uint8_t noteOn = 0x90;
constexpr std::uint8_t controlChange = 0xB0;
constexpr std::uint8_t sustainPedal = 64;

std::uint8_t dataByte(double value) {
  return static_cast<std::uint8_t>(std::lround(std::clamp(value, 0.0, 127.0)));
}

// False when the message is not one of ours.
bool hear(const osc::Message& message, Seconds now, InputReceiver& receiver) {
  std::vector<double> args;
  for (const engine::Datum& arg : message.args) {
    args.push_back(arg.number().value_or(NAN));
    if (!std::isfinite(args.back())) return false;
  }
  if (args.empty() || args.size() > 2) return false;
  const double amplitude = args.size() == 2 ? std::clamp(args[1], 0.0, 1.0) : 1;
  if (message.address == "/pitch") {
    receiver.pitch(now, std::max(args[0], 0.0), amplitude);
  } else if (message.address == "/hz") {
    receiver.pitch(now, args[0] > 0 ? std::max(69 + 12 * std::log2(args[0] / 440), 0.0) : 0, amplitude);
  } else if (message.address == "/note" && args.size() == 2) {
    receiver.midi(now, noteMessage(args[0], args[1]));
  } else if (message.address == "/pedal" && args.size() == 1) {
    receiver.midi(now, {controlChange, sustainPedal, dataByte(args[0])});
  } else {
    return false;
  }
  return true;
}

class OscPitchSource : public Source {
 public:
  explicit OscPitchSource(const Endpoint& endpoint) : port_(endpoint) {}

  Seconds period() const override { return Seconds(0.001); }

  void poll(Seconds now, InputReceiver& receiver) override {
    const osc::Port::Arrivals arrivals = port_.receive();
    if (arrivals.problem) receiver.warn(*arrivals.problem);
    for (const osc::Message& message : arrivals.messages) {
      if (hear(message, now, receiver) || std::exchange(warned_, true)) continue;
      receiver.warn("the pitch input ignores " + message.address + " " + toText(engine::Datum{message.args}) +
                    "; it takes /pitch NOTE [AMPLITUDE], /hz FREQUENCY [AMPLITUDE], /note NOTE VELOCITY and "
                    "/pedal VALUE");
    }
  }

 private:
  osc::Port port_;
  bool warned_ = false;
};

}  // namespace

MidiMessage noteMessage(double note, double velocity) {
  return {velocity > 0 ? noteOn : noteOff, dataByte(note), dataByte(std::ceil(velocity))};
}

std::unique_ptr<Source> openOscPitches(const std::string& host, int port) {
  return std::make_unique<OscPitchSource>(Endpoint{host, port});
}

}  // namespace colla::server
