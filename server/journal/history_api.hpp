// The log's requests and topic.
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

  // After the services have stopped, and before the front closes.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
