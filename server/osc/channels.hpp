// A score's own `oscsend` and `oscrecv` channels. It lives on the engine's strand.
#pragma once

#include <functional>
#include <map>

#include "engine/record.hpp"
#include "server/osc/options.hpp"
#include "server/osc/port.hpp"
#include "server/osc/sender.hpp"

namespace colla::server::osc {

class Channels {
 public:
  using Report = std::function<void(engine::Record::Body problem)>;
  using Receive = std::function<void(int port, const Message& message)>;

  Channels(OscOptions options, Strand& strand, Report report, Receive receive);

  // Every record, as it is made.
  void take(const engine::Record& record);
  // Before a score is loaded: whether it came over the network.
  void beforeLoad(bool fromNetwork);
  // Before text from the network is run in the loaded score.
  void beforeEvaluate();

 private:
  struct Input {
    Input(const Endpoint& endpoint, Strand& strand, Task onInput)
        : port(endpoint), watch(strand, port.descriptor(), std::move(onInput)) {}
    Port port;
    InputWatch watch;
  };

  void listen(const engine::record::OscListen& request);
  void receive(int port);

  OscOptions options_;
  Strand& strand_;
  Report report_;
  Receive receive_;
  Sender sender_;
  std::map<int, Input> inputs_;
};

}  // namespace colla::server::osc
