// What `colla hub` adds to an API server: the archive, the overview, and a mirror of each server.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/fleet/nats/connection.hpp"
#include "server/log/options.hpp"

namespace colla::server::web {
class ApiServer;
}

namespace colla::server::fleet {

class HubService {
 public:
  // Before the API server opens. Throws Failure.
  HubService(web::ApiServer& api, const std::vector<Broker>& brokers, const std::string& dataFolder,
             const Retention& retention);
  // Closes the API server.
  ~HubService();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::fleet
