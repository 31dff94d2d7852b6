// What `colla hub` adds to a front: the archive, the overview, and a mirror of each server.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/fleet/nats/connection.hpp"
#include "server/log/options.hpp"

namespace colla::server::net {
class Front;
}

namespace colla::server::fleet {

class Gatherer {
 public:
  // Before the front opens. Throws Failure.
  Gatherer(net::Front& front, const std::vector<Broker>& brokers, const std::string& dataFolder,
           const Retention& retention);
  // Closes the front.
  ~Gatherer();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::fleet
