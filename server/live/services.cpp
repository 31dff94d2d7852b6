#include "server/live/services.hpp"

#include <utility>

#include "server/log/performance_log.hpp"

namespace colla::server {

Services::Services(const LiveOptions& settings, StreamReader reader)
    : options(settings), jobs(*this), engine(*this, std::move(reader)), follower(*this), capture(*this) {
  follower.start();
  engine.log().start();
}

void Services::stop() {
  if (std::exchange(stopped_, true)) return;
  capture.stop();
  follower.stop();
  engine.stop();
  jobs.stop();
}

}  // namespace colla::server
