// Asks the engine, several times a second, for what is in no record: its switches, and the state of its
// scenarios, which goes out as their topic. It lives on the network's strand.
#pragma once

#include <functional>
#include <vector>

#include "colla/v1/scenario.pb.h"
#include "engine/engine.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server {
class EngineService;
}

namespace colla::server::requests {

class EnginePolling {
 public:
  using ShowStatus = std::function<void(const engine::Status& status)>;

  EnginePolling(web::ApiServer& api, EngineService& engine, ShowStatus showStatus);

  void start();

 private:
  void poll();
  void publish(const std::vector<engine::ScenarioStatus>& scenarios, Seconds time);

  Strand& network_;
  web::TopicBroadcaster& broadcaster_;
  EngineService& engine_;
  const ShowStatus showStatus_;
  v1::Scenarios scenarios_;
  Timer timer_{network_};
};

}  // namespace colla::server::requests
