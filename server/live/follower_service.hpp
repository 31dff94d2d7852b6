// Runs the follower on its own strand, and passes its findings to the engine. Any thread may call it.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "server/follower/follower.hpp"
#include "server/live/stream.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

class FollowerService {
 public:
  using Listening = std::function<std::span<const follower::Finding>(follower::Follower&)>;

  using Found = std::function<void(std::vector<follower::Finding> findings)>;

  // Both are called on its strand.
  FollowerService(Found found, ReportRecord report) : found_(std::move(found)), report_(std::move(report)) {}
  void start();
  void stop() { strand_.stop(); }

  void load(std::shared_ptr<const engine::Score> score);
  void obey(engine::Record record);
  void setOutputLatency(Seconds latency);
  void listen(Listening listening);

 private:
  void tick();
  void pass(std::span<const follower::Finding> findings);

  Found found_;
  ReportRecord report_;
  Strand strand_{"colla-follower"};
  Timer timer_{strand_};
  follower::Follower follower_;
};

}  // namespace colla::server
