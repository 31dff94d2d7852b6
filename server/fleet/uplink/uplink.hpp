// Publishes this server's log and live state to NATS, if it is asked to.
#pragma once

#include <memory>

#include "server/fleet/options.hpp"

namespace colla::server {

struct Services;
namespace net {
class Front;
}

class Uplink {
 public:
  // Before the front opens.
  Uplink(net::Front& front, Services& services, const FleetOptions& options);
  ~Uplink();

  // After the services have stopped, and before the front closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
