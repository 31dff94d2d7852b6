// Publishes this server's log and live state to NATS, if it is asked to.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "server/fleet/options.hpp"

namespace colla::server {

class EngineService;
class Strand;
namespace web {
class ApiServer;
}

class Uplink {
 public:
  // Before the API server opens. `logFolder` is the data folder, unless there is no log.
  Uplink(web::ApiServer& api, EngineService& engine, Strand& loader, const FleetOptions& options,
         const std::optional<std::string>& logFolder);
  ~Uplink();

  // After the services have stopped, and before the API server closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
