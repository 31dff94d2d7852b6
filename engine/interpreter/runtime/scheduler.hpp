// Who runs when. Timers wait on clocks by position, and clocks wait on the scheduler by date, so a
// change of tempo moves one clock and not each of its timers.
#pragma once

#include <cstdint>
#include <set>
#include <tuple>
#include <vector>

#include "engine/interpreter/runtime/counted.hpp"
#include "engine/interpreter/runtime/heap.hpp"
#include "engine/interpreter/runtime/ticks.hpp"

namespace colla::engine {

class Clock;
class Scheduler;

// Timers that are due together fire in the order of the text, and for one action, oldest first.
struct Priority {
  std::uint64_t rank = 0;
  std::uint64_t serial = 0;

  bool operator<(const Priority& other) const {
    return std::tie(rank, serial) < std::tie(other.rank, other.serial);
  }
};

class Timer {
 public:
  Timer() = default;
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  virtual ~Timer() { cancel(); }
  virtual void fire() = 0;

  // The clock must outlive the wait.
  void set(Clock& clock, Ticks position, Priority priority);
  // Fires in this instant; the later it is for its date, the sooner.
  void setDue(Scheduler& scheduler, Priority priority, Ticks lateness = 0);
  void cancel();

  bool precedes(const Timer& other) const {
    return key_ != other.key_ ? key_ < other.key_ : priority_ < other.priority_;
  }
  std::size_t slot = 0;

 private:
  friend class Clock;
  friend class Scheduler;

  Ticks key_ = 0;
  Priority priority_;
  Clock* clock_ = nullptr;
  Scheduler* dueIn_ = nullptr;
};

// A position that moves with time: from its last anchor through any ramps, then in a straight line, up to a
// limit.
class Clock : public Counted {
 public:
  // A stretch of time in which the rate changes evenly. Neither rate is negative.
  struct Ramp {
    Ticks time = 0;
    double from = 0;
    double to = 0;
  };

  Clock(Scheduler& scheduler, double rate);
  ~Clock() override;

  Ticks position() const;
  // Position per second: the tempo divided by 60. It holds once the ramps are over.
  double rate() const { return rate_; }
  double presentRate() const;
  Ticks limit() const { return limit_; }
  Ticks anchor() const { return anchorPosition_; }
  Scheduler& scheduler() const { return scheduler_; }
  // The position that its first timer waits for.
  Ticks nextTimer() const { return timers_.empty() ? never : timers_.top().key_; }
  // A timer at the limit itself waits until the limit is moved.
  bool hasReached(Ticks target) const {
    return target < limit_ - sameInstant && target <= position() + sameInstant;
  }
  // When it will reach `target`, as things stand.
  Ticks dateOf(Ticks target) const;

  Ticks toTime(Ticks distance) const {
    return rate_ > 0 ? roundTicks(static_cast<double>(distance) / rate_) : 0;
  }
  Ticks toDistance(Ticks time) const { return roundTicks(static_cast<double>(time) * rate_); }

  void setRate(double rate);
  void moveTo(Ticks position, Ticks limit = never);
  // Goes on from where it is, through the ramps and then at `rate`.
  void steer(std::vector<Ramp> ramps, double rate, Ticks limit);

  // From now on it has the rate of `model`.
  void imitate(Clock& model);

  bool precedes(const Clock& other) const { return deadline_ < other.deadline_; }
  std::size_t slot = 0;

 private:
  friend class Timer;
  friend class Scheduler;

  void reschedule();
  Ticks distanceAfter(Ticks time) const;
  Ticks timeFor(Ticks distance) const;

  Scheduler& scheduler_;
  Ref<Clock> base_;  // owns the scheduler, if that is an inner one
  Ref<Clock> model_;
  std::set<Clock*> imitators_;
  Ticks anchorDate_;
  Ticks anchorPosition_ = 0;
  Ticks limit_ = never;
  double rate_;
  std::vector<Ramp> ramps_;
  Ticks deadline_ = never;
  Heap<Timer> timers_;
};

// The machine has one, on logical time. An inner one takes the position of a clock for its time, so all
// that waits on it goes at that clock's rate. Its timers still take their turns in the machine's.
class Scheduler {
 public:
  Scheduler() = default;
  explicit Scheduler(Clock& base) : base_(&base), root_(base.scheduler().root_) {}

  Ticks now() const { return base_ ? base_->position() : now_; }
  // Null for the machine's.
  Clock* base() const { return base_; }
  // While a goto hurries this time along, a clock that moves by one unit at each stop on the way.
  Clock* stops() const { return stops_ || !base_ ? stops_ : base_->scheduler().stops(); }
  void setStops(Clock* stops) { stops_ = stops; }
  void setNow(Ticks date) { now_ = std::max(now_, date); }
  Ticks nextDate() const { return !due_.empty() ? now_ : clocks_.empty() ? never : clocks_.top().deadline_; }

  // Fires every timer that is due now, and those that they make due.
  void runInstant();

  // After a long skip, overdue timers fire in the order of their dates instead of the text's.
  bool catchingUp = false;

 private:
  friend class Timer;
  friend class Clock;

  // Waits on the base for the first of the clocks.
  struct Relay final : Timer {
    explicit Relay(Scheduler& owner) : scheduler(owner) {}
    void fire() override { scheduler.release(std::max(date, scheduler.now())); }

    Scheduler& scheduler;
    Ticks date = 0;
  };

  void release(Ticks date);
  void setRelay();

  Ticks now_ = 0;
  Heap<Clock> clocks_;
  Heap<Timer> due_;
  Clock* base_ = nullptr;
  Clock* stops_ = nullptr;
  Scheduler* root_ = this;
  Relay relay_{*this};
};

inline Ticks Clock::position() const {
  const Ticks time = scheduler_.now() - anchorDate_;
  return std::min(limit_, later(anchorPosition_, ramps_.empty() ? toDistance(time) : distanceAfter(time)));
}

}  // namespace colla::engine
