// Sends the score's plain messages, which are its cues, to the outputs. It lives on the engine's strand.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "server/io/outputs/routing.hpp"
#include "server/live/stream.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

class FollowerService;
struct OutputOptions;
namespace outputs {
struct Summary;
}

class CueSender {
 public:
  // `options` must outlive it. `allowed` are the rules of osc::Destinations. The follower is told the
  // outputs' latency, and the notes that it may hear from them.
  CueSender(const OutputOptions& options, const std::vector<std::string>& allowed, Strand& strand,
            FollowerService& follower, ReportRecord report, RaiseAlarm alarm);
  ~CueSender();

  // Every record, as it is made and before the rest of its instant has run.
  void take(const engine::Record& record);
  // After the ScoreChange record that announces it.
  void load(const std::shared_ptr<const engine::Score>& score);
  // After each call of the engine.
  void flush(const engine::Engine& engine, Seconds now);
  // For Detection::lead, of an event that began `age` ago.
  Seconds lead(Seconds age);

  void setRouting(outputs::Routing routing);
  void silence();
  outputs::Summary summary() const;
  // Calls `watcher` whenever the summary changes.
  void watch(std::function<void(const outputs::Summary&)> watcher);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server
