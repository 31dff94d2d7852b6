// What the operator's views share, apart from the music: the library, the concert lock, the passage that
// repeats, the displays, and the state of the engine's switches and scenarios.
#pragma once

#include <memory>
#include <optional>

#include "server/live/stream.hpp"

namespace colla::server {

struct Services;
namespace web {
class ApiServer;
}

class Desk {
 public:
  // Before the API server opens. The switches that are not given are as they were last set by a request.
  Desk(web::ApiServer& api, Services& services, std::optional<bool> locked, std::optional<bool> autoReload);
  // After the services and the API server have stopped.
  ~Desk();

  // Each batch, on the engine's strand and then on the network's.
  void watch(const std::vector<Entry>& entries);
  void read(const std::vector<Entry>& entries);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
