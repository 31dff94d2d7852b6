#include "server/live/follower_service.hpp"

namespace colla::server {
namespace {

// How often the follower is told that time passes: wake-ups against the delay in finding a rest.
constexpr Seconds tickPeriod{0.01};

}  // namespace

void FollowerService::start() {
  strand_.requestRealtime();
  strand_.post([this] { tick(); });
}

void FollowerService::load(std::shared_ptr<const engine::Score> score) {
  strand_.post([this, score = std::move(score)] { follower_.load(*score); });
}

void FollowerService::obey(engine::Record record) {
  strand_.post([this, record = std::move(record)] {
    if (const auto warning = follower_.obey(record)) report_(engine::record::Warning{"", *warning});
  });
}

void FollowerService::setOutputLatency(Seconds latency) {
  strand_.post([this, latency] { follower_.setOutputLatency(latency); });
}

void FollowerService::listen(Listening listening) {
  strand_.post([this, listening = std::move(listening)] { pass(listening(follower_)); });
}

void FollowerService::tick() {
  const Seconds now = serverTime();
  timer_.at(now + tickPeriod, [this] { tick(); });
  // Behind the input that is already posted, which is dated earlier.
  listen([now](follower::Follower& follower) { return follower.advanceTo(now); });
}

void FollowerService::pass(std::span<const follower::Finding> findings) {
  if (!findings.empty()) found_({findings.begin(), findings.end()});
}

}  // namespace colla::server
