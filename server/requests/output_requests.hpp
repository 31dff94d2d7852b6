// The outputs' requests and topic.
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace colla::server {

class EngineService;
struct OutputOptions;

namespace web {
class ApiServer;
}

}  // namespace colla::server

namespace colla::server::requests {

class OutputRequests {
 public:
  // Before the API server opens. `allowed` are the rules of osc::Destinations.
  OutputRequests(web::ApiServer& api, EngineService& engine, const std::string& dataFolder,
                 const OutputOptions& options, const std::vector<std::string>& allowed);
  ~OutputRequests();

  // Waits a few seconds at most for the outputs of the score that is loaded, so that a run may start.
  void awaitOpening();

  // After the services have stopped, and before the API server closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::requests
