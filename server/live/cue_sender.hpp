// Where the score's plain messages go. It lives on the engine's strand.
#pragma once

#include <functional>
#include <memory>

#include "engine/engine.hpp"
#include "server/io/outputs/routing.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

struct Services;
namespace outputs {
struct Summary;
}

class CueSender {
 public:
  CueSender(Services& services, Strand& strand);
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
