// Takes each message to its destinations, and lines up their latencies. It has no clock and no
// thread: the server and `colla follow` tell it the time.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "engine/engine.hpp"
#include "server/io/outputs/routing.hpp"
#include "server/io/outputs/sink.hpp"
#include "server/io/outputs/voices/ensemble.hpp"

namespace colla::server::outputs {

struct Summary {
  struct Output {
    Destination destination;
    Health health;  // with the latency that is made up for
  };
  struct Receiver {
    std::string name;
    bool instrument = false;
    std::vector<Destination> to;
  };

  Routing routing;
  std::vector<Output> outputs;
  std::vector<Receiver> receivers;
};

class Patchbay {
 public:
  struct Opened {
    std::unique_ptr<Sink> sink;
    bool ready = false;  // otherwise Patchbay::setHealth will say
  };
  class Host {
   public:
    virtual ~Host() = default;
    virtual Opened open(const Destination& destination, const Routing& routing, std::uint64_t ticket) = 0;
    virtual void close(const Destination& destination, std::unique_ptr<Sink> sink) = 0;
    virtual void warn(const std::string& text) = 0;
    // A note leaves during a rest of the soloist's, when a microphone may take it for theirs.
    virtual void echo(double pitch) = 0;
  };

  // Each of the `taps` gets every message as it is.
  explicit Patchbay(Host& host, std::vector<Destination> taps = {});

  void setRouting(Seconds now, Routing routing);
  // False when that port has been closed since.
  bool setHealth(Seconds now, std::uint64_t ticket, const Health& health);

  // Every record, as it is made.
  void take(const engine::Record& record);
  // After the call of the engine that took it. The same score again changes nothing.
  void load(const std::shared_ptr<const engine::Score>& score);
  // After each call of the engine.
  void settle(const engine::Engine& engine, Seconds now);
  // For Detection::lead, of an event that began `age` ago.
  Seconds lead(Seconds age);
  Seconds longestLatency() const;
  bool hasInstruments() const { return !instruments_.empty(); }

  void advanceTo(Seconds now);
  std::optional<Seconds> nextDeadline() const;
  // Lets every note go.
  void breakOff(Seconds now);
  // The same, and stops what is dying away.
  void silence(Seconds now);

  // Whether the summary is other than at the last call.
  bool takeChange();
  Summary summary() const;

 private:
  struct Waiting {
    Seconds due{};
    std::variant<Gesture, engine::record::Message> body;
    int channel = 0;
  };
  struct Port {
    std::unique_ptr<Sink> sink;
    std::uint64_t ticket = 0;
    Health health;
    bool wasReady = false;
    std::deque<Waiting> waiting;  // for the slower ports
  };
  struct Receiver {
    bool instrument = false;
    std::vector<Route> routes;
  };

  void takeMessage(Seconds now, const engine::record::Message& message);
  const Receiver& receiver(const std::string& name);
  void noteReceivers(const std::vector<engine::ActionOutline>& actions);
  bool isTap(const Destination& destination) const;
  void openPorts(Seconds now);
  void closePort(const Destination& destination);
  void restate(Seconds now, const Destination& destination, Seconds since);

  void dealGestures();
  void deal(const Destination& destination, Waiting item, bool urgent);
  static void deliver(Port& port, Seconds until);
  Seconds latencyOf(const Destination& destination, const Port& port) const;

  Host& host_;
  std::vector<Destination> taps_;
  Routing routing_;
  Ensemble ensemble_;
  std::map<Destination, Port> ports_;
  std::uint64_t tickets_ = 0;

  std::shared_ptr<const engine::Score> score_;
  std::set<std::string> instruments_;
  std::map<std::string, Receiver> receivers_;
  Receiver overflow_;  // stands for each receiver that there is no room for
  std::set<std::string> warned_;

  engine::Transport transport_ = engine::Transport::stopped;
  std::optional<Seconds> runStart_;
  std::optional<Seconds> eventTime_;  // unless the event was foreseen
  bool resting_ = false;
  bool portsStale_ = false;
  bool changed_ = true;
};

}  // namespace colla::server::outputs
