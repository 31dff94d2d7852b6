// The outputs' requests and topic.
#pragma once

#include <memory>

namespace colla::server {

struct Services;
namespace web {
class ApiServer;
}

class OutputRequests {
 public:
  // Before the API server opens.
  OutputRequests(web::ApiServer& api, Services& services);
  ~OutputRequests();

  // Waits a few seconds at most for the outputs of the score that is loaded, so that a run may start.
  void awaitOpening();

  // After the services have stopped, and before the API server closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
