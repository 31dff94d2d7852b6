// A server's history requests and topic, and its offer to resume after a crash.
#pragma once

#include <memory>

namespace colla::server {

struct Services;
namespace net {
class Front;
}

class HistoryApi {
 public:
  // Before the front opens.
  HistoryApi(net::Front& front, Services& services);
  ~HistoryApi();

  // Takes up the offer to resume, and waits for that. False if there is none, or it failed.
  bool resume();

  // After the services have stopped, and before the front closes.
  void stop();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
