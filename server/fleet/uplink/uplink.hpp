// Publishes this server's log and live state to NATS, if it is asked to.
#pragma once

#include <memory>

#include "server/fleet/options.hpp"

namespace colla::server {

struct Services;
namespace web {
class ApiServer;
}

class Uplink {
 public:
  // Before the API server opens.
  Uplink(web::ApiServer& api, Services& services, const FleetOptions& options);
  ~Uplink();

  // After the services have stopped, and before the API server closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
