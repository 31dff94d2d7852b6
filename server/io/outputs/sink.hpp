// A destination, as the patchbay sees it. No call may wait.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/record.hpp"
#include "server/io/outputs/routing.hpp"
#include "server/io/outputs/voices/gesture.hpp"

namespace colla::server::outputs {

struct Health {
  enum class State { opening, ready, failed };

  State state = State::opening;
  std::string detail;  // what is open, or why it failed
  Seconds latency{};   // as far as the driver knows

  bool operator==(const Health&) const = default;
};

// May be called from any thread.
using HealthReport = std::function<void(const Health&)>;

class Sink {
 public:
  virtual ~Sink() = default;

  // `channel` is the route's.
  virtual void play(const Gesture& gesture, int channel) = 0;
  // Stops all that sounds, at once.
  virtual void cut() = 0;
  // A plain message, for the destinations that take more than notes.
  virtual void send(const engine::record::Message& /*message*/) {}
  // The parts are about to be stated afresh. `reserved` are the channels that routes name.
  virtual void reset(const std::vector<int>& /*reserved*/) {}
  virtual void setGain(double /*decibels*/) {}
};

// A destination that gets everything as messages: Pure Data, or OSC.
class MessageSink : public Sink {
 public:
  void play(const Gesture& gesture, int channel) override;
  void cut() override;
};

}  // namespace colla::server::outputs
