#include "engine/interpreter/runtime/scheduler.hpp"

namespace colla::engine {

void Timer::set(Clock& clock, Ticks position, Priority priority) {
  cancel();
  key_ = position;
  priority_ = priority;
  clock_ = &clock;
  clock.timers_.push(*this);
  if (slot == 0) clock.reschedule();
}

void Timer::setDue(Scheduler& scheduler, Priority priority, Ticks lateness) {
  cancel();
  key_ = scheduler.catchingUp ? -std::max<Ticks>(lateness, 0) : 0;
  priority_ = priority;
  dueIn_ = &scheduler;
  scheduler.due_.push(*this);
}

void Timer::cancel() {
  if (Clock* clock = std::exchange(clock_, nullptr)) {
    const bool wasFirst = slot == 0;
    clock->timers_.remove(*this);
    if (wasFirst) clock->reschedule();
  } else if (Scheduler* scheduler = std::exchange(dueIn_, nullptr)) {
    scheduler->due_.remove(*this);
  }
}

Clock::Clock(Scheduler& scheduler, double rate)
    : scheduler_(scheduler), base_(scheduler.base()), anchorDate_(scheduler.now()), rate_(rate) {}

Clock::~Clock() {
  while (!timers_.empty()) timers_.top().cancel();
  if (model_) model_->imitators_.erase(this);
}

void Clock::imitate(Clock& model) {
  model_ = &model;
  model.imitators_.insert(this);
  setRate(model.rate_);
}

Ticks Clock::dateOf(Ticks target) const {
  if (target >= limit_ - sameInstant) return never;
  if (target <= anchorPosition_ + sameInstant) return anchorDate_;
  const Ticks time = timeFor(target - anchorPosition_);
  return time == never ? never : later(anchorDate_, time);
}

Ticks Clock::distanceAfter(Ticks time) const {
  double distance = 0;
  for (const Ramp& ramp : ramps_) {
    const auto spent = static_cast<double>(std::min(time, ramp.time));
    distance += spent * (ramp.from + (ramp.to - ramp.from) * spent / static_cast<double>(ramp.time) / 2);
    if (time <= ramp.time) return roundTicks(distance);
    time -= ramp.time;
  }
  return later(roundTicks(distance), toDistance(time));
}

Ticks Clock::timeFor(Ticks distance) const {
  auto left = static_cast<double>(distance);
  Ticks time = 0;
  for (const Ramp& ramp : ramps_) {
    const double whole = static_cast<double>(ramp.time) * (ramp.from + ramp.to) / 2;
    if (left <= whole) {
      const double gain = (ramp.to * ramp.to - ramp.from * ramp.from) * left / whole;
      const double rateThere = std::sqrt(std::max(0.0, ramp.from * ramp.from + gain));
      return later(time, roundTicks(2 * left / (ramp.from + rateThere)));
    }
    left -= whole;
    time = later(time, ramp.time);
  }
  return rate_ > 0 ? later(time, roundTicks(left / rate_)) : never;
}

double Clock::presentRate() const {
  Ticks time = scheduler_.now() - anchorDate_;
  for (const Ramp& ramp : ramps_) {
    if (time < ramp.time)
      return ramp.from + (ramp.to - ramp.from) * static_cast<double>(time) / static_cast<double>(ramp.time);
    time -= ramp.time;
  }
  return rate_;
}

void Clock::steer(std::vector<Ramp> ramps, double rate, Ticks limit) {
  anchorPosition_ = position();
  anchorDate_ = scheduler_.now();
  std::erase_if(ramps, [](const Ramp& ramp) { return ramp.time <= 0; });
  ramps_ = std::move(ramps);
  rate_ = rate;
  limit_ = limit;
  reschedule();
  for (Clock* imitator : imitators_) imitator->setRate(rate);
}

void Clock::setRate(double rate) {
  if (rate == rate_) return;
  const Ticks here = position();
  rate_ = rate;
  moveTo(here, limit_);
  for (Clock* imitator : imitators_) imitator->setRate(rate);
}

void Clock::moveTo(Ticks position, Ticks limit) {
  anchorDate_ = scheduler_.now();
  anchorPosition_ = position;
  ramps_.clear();
  limit_ = limit;
  reschedule();
}

void Clock::reschedule() {
  Heap<Clock>& clocks = scheduler_.clocks_;
  deadline_ = timers_.empty() ? never : dateOf(timers_.top().key_);
  if (!clocks.contains(*this)) {
    if (deadline_ != never) clocks.push(*this);
  } else if (deadline_ == never) {
    clocks.remove(*this);
  } else {
    clocks.update(*this);
  }
  if (base_) scheduler_.setRelay();
}

// It goes before any action, so that all the timers of an instant are there to be put in order.
void Scheduler::setRelay() {
  if (clocks_.empty()) return relay_.cancel();
  relay_.date = clocks_.top().deadline_;
  relay_.date <= now() + sameInstant ? relay_.setDue(*root_, {}) : relay_.set(*base_, relay_.date, {});
}

void Scheduler::release(Ticks date) {
  while (!clocks_.empty() && clocks_.top().deadline_ <= date + sameInstant) {
    const Clock& clock = clocks_.top();
    Timer& timer = clock.timers_.top();
    timer.setDue(*root_, timer.priority_, catchingUp ? clock.toTime(clock.position() - timer.key_) : 0);
  }
}

void Scheduler::runInstant() {
  while (true) {
    release(now_);
    if (due_.empty()) return;
    Timer& timer = due_.top();
    timer.cancel();
    timer.fire();
  }
}

}  // namespace colla::engine
