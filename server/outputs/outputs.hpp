// Where the score's plain messages go. It lives on the engine's strand.
#pragma once

#include "engine/engine.hpp"
#include "engine/score.hpp"
#include "server/osc/sender.hpp"

namespace colla::server {

struct Services;

class Outputs {
 public:
  Outputs(Services& services, Strand& strand);

  // Every record, as it is made and before the rest of its instant has run.
  void take(const engine::Record& record);
  // After the ScoreChange record that announces it.
  void load(const std::shared_ptr<const engine::Score>& score);
  // After each call of the engine.
  void flush() {}
  void flush(const engine::Engine& /*engine*/, Seconds /*now*/) {}
  // For Detection::lead, of an event that began `age` ago.
  Seconds lead(Seconds /*age*/ = {}) const { return {}; }

 private:
  Services& services_;
  osc::Sender osc_;
};

}  // namespace colla::server
