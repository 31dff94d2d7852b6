#include "engine/interpreter/scenarios/pace.hpp"

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine::scenario {

Pace::Pace(Machine& machine, Clock& outer, const Watched& speed, Frame* frame)
    : Clock(outer.scheduler(), 1), machine_(machine), expression_(speed.expression.get()), frame_(frame) {
  // Rank 0: the speed changes before any whenever on the same variable launches a delay.
  const Priority first{0, machine.nextSerial()};
  for (const VariableRef& variable : speed.variables) watch_.add(variable.in(frame), *this, first);
}

Ref<Clock> Pace::makeBeats(Clock& outer) {
  int depth = 0;
  for (const Clock* clock = this; clock; clock = clock->scheduler().base()) ++depth;
  if (depth > limits::paces)
    fail("more than {} scenarios and boxes with a speed are inside one another", limits::paces);
  Ref<Clock> beats(new Clock(inside, outer.rate()));
  beats->imitate(outer);
  return beats;
}

void Pace::setSpeed(double speed) {
  speed_ = speed;
  setRate(isRealTime_ ? 1 : speed_);
}

void Pace::setRealTime(bool on) {
  isRealTime_ = on;
  setSpeed(speed_);
}

void Pace::notice() {
  if (!expression_) return;
  machine_.attempt(expression_->span, nullptr, [this] {
    machine_.registers.frame = frame_.get();
    const Value speed = expression_->evaluate(machine_);
    if (speed.is(Type::undef)) return;
    if (!speed.isArithmetic() || !(speed.asNumber() >= 0 && speed.asNumber() <= limits::speed))
      fail("a speed is a number from 0 to {}, not {}", limits::speed, toText(speed));
    setSpeed(speed.asNumber());
  });
}

}  // namespace colla::engine::scenario
