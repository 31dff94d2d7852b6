// Runs the follower on its own strand, and passes its findings to the engine. Any thread may call it.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "server/follower/follower.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

struct Services;

class FollowerService {
 public:
  using Listening = std::function<std::span<const follower::Finding>(follower::Follower&)>;

  explicit FollowerService(Services& services) : services_(services) {}
  void start();
  void stop() { strand_.stop(); }

  void load(std::shared_ptr<const engine::Score> score);
  void obey(engine::Record record);
  void setOutputLatency(Seconds latency);
  void listen(Listening listening);

 private:
  void tick();
  void pass(std::span<const follower::Finding> findings);

  Services& services_;
  Strand strand_{"colla-follower"};
  Timer timer_{strand_};
  follower::Follower follower_;
};

}  // namespace colla::server
