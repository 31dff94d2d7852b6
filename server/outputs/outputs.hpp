// Where the score's plain messages go. It lives on the engine's strand.
#pragma once

#include "engine/record.hpp"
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
  void flush();
  // How much earlier than it was heard the engine is told that an event began.
  Seconds lead() const;

 private:
  Services& services_;
  osc::Sender osc_;
};

}  // namespace colla::server
