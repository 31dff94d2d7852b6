// The time inside a scenario, or inside a box with a @speed.
#pragma once

#include "engine/interpreter/runtime/traits.hpp"

namespace colla::engine::scenario {

// Its position is the seconds inside, and its rate is the speed. The clocks of beats inside wait on it, so
// a change of speed is one change of rate however much is running.
class Pace final : public Clock, public Watcher {
 public:
  // `outer` is the clock of beats around it.
  Pace(Machine& machine, Clock& outer, const Watched& speed, Frame* frame);

  // A clock for the beats inside, which keeps to the tempo of `outer`.
  Ref<Clock> makeBeats(Clock& outer);

  double speed() const { return speed_; }
  void setSpeed(double speed);
  // Goes at speed 1 for the while, whatever the speed is.
  void setRealTime(bool on);

  Counted& owner() override { return *this; }
  // A faulty value leaves the speed as it was.
  void notice() override;

  Scheduler inside{static_cast<Clock&>(*this)};

 private:
  Machine& machine_;
  const Expression* expression_;
  Ref<Frame> frame_;
  Watch watch_;
  double speed_ = 1;
  bool isRealTime_ = false;
};

}  // namespace colla::engine::scenario
