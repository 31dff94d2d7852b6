// A score's own `oscsend` and `oscrecv` channels. It lives on the engine's strand.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "engine/record.hpp"
#include "server/io/osc/destinations.hpp"
#include "server/io/osc/options.hpp"
#include "server/io/osc/port.hpp"
#include "server/io/osc/sender.hpp"

namespace colla::server::osc {

// Where a port listens. `foreign` says that code from the network opens it.
std::string listeningHost(const OscOptions& options, bool foreign);

// Code that came over the network sends only to allowed destinations, and listens only on loopback or
// where the user said. It may also use what a score from the command line has used before it.
class ScoreSockets {
 public:
  using Report = std::function<void(engine::Record::Body problem)>;
  using Receive = std::function<void(int port, const Message& message)>;

  ScoreSockets(OscOptions options, Strand& strand, Report report, Receive receive,
               Sender::Resolver resolver = lookUp);

  // Every record, as it is made.
  void take(const engine::Record& record);
  // Before a score is loaded: whether it came over the network.
  void beforeLoad(bool fromNetwork);
  // Before text from the network is run in the loaded score, or a client has it read another.
  void beforeEvaluate();

 private:
  struct Input {
    Input(const Endpoint& endpoint, Strand& strand, Task onInput)
        : port(endpoint), watch(strand, port.descriptor(), std::move(onInput)) {}
    Port port;
    InputWatch watch;
  };

  // `evaluated` is the record's.
  bool isForeign(bool evaluated) const { return foreignScore_ || (evaluated && foreignText_); }
  void send(const engine::record::OscSend& request);
  void listen(const engine::record::OscListen& request);
  void receive(int port);

  OscOptions options_;
  Destinations allowed_;
  Strand& strand_;
  Report report_;
  Receive receive_;
  Sender sender_;
  std::map<int, Input> inputs_;
  Seconds runStart_{};

  bool foreignScore_ = true;
  bool foreignText_ = false;  // has been evaluated in this score
  bool foreignRead_ = false;  // has asked for the score that comes next
  bool planted_ = false;  // foreign code has written a file or preloaded a score: any later one may be its
  std::set<Endpoint> ownDestinations_;
  std::set<int> ownPorts_;
};

}  // namespace colla::server::osc
