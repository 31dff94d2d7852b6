// Decides when a rehearsal goes back to the start of a passage. It has no thread or clock.
#pragma once

#include <optional>

#include "engine/record.hpp"

namespace colla::server::requests {

// For sums of beats that were rounded.
constexpr double beatSlack = 1e-6;

class PassageTracker {
 public:
  // It takes effect once the run has been before `to`.
  void set(engine::Beats from, engine::Beats to);
  void clear() { bounds_.reset(); }

  // Every record.
  void take(const engine::Record& record);
  // When to go back, as things stand. It may have passed.
  std::optional<engine::Seconds> due() const;

  struct Return {
    const char* command;
    engine::Beats beat;
  };
  // Call it when that is due. Nothing more is, until the run is back.
  Return goBack();

 private:
  struct Bounds {
    engine::Beats from;
    engine::Beats to;
  };

  bool isBefore() const;

  std::optional<Bounds> bounds_;
  engine::Transport transport_ = engine::Transport::stopped;
  engine::record::Position position_;
  engine::Seconds positionTime_{};
  engine::Seconds runStart_{};
  bool inside_ = false;
  bool returning_ = false;
};

}  // namespace colla::server::requests
