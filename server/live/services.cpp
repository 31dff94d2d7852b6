#include "server/live/services.hpp"

#include <utility>

#include "server/log/performance_log.hpp"

namespace colla::server {

Services::Services(const ServerOptions& settings, StreamReader reader)
    : options(settings), chores(*this), engine(*this, std::move(reader)), follower(*this), capture(*this) {
  follower.start();
  engine.journal().start();
}

void Services::stop() {
  if (std::exchange(stopped_, true)) return;
  capture.stop();
  follower.stop();
  engine.stop();
  chores.stop();
}

}  // namespace colla::server
