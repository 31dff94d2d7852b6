// The outputs' requests and topic.
#pragma once

#include <memory>

namespace colla::server {

struct Services;
namespace net {
class Front;
}

class OutputApi {
 public:
  // Before the front opens.
  OutputApi(net::Front& front, Services& services);
  ~OutputApi();

  // Waits a few seconds at most for the outputs of the score that is loaded, so that a run may start.
  void awaitOpening();

  // After the services have stopped, and before the front closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
