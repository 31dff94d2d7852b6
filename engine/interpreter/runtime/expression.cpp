#include "engine/interpreter/runtime/expression.hpp"

#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

Value Effect::evaluate(Machine& machine) const {
  run(machine);
  return machine.noExec;
}

Interval Duration::measure(const Value& length) const {
  if (!length.isArithmetic() || std::isnan(length.asNumber())) {
    throw Fault{fmt::format("a duration is a number, not {}",
                            length.is(Type::real) ? "NaN" : describe(length.type())),
                amount ? std::optional(amount->span) : std::nullopt};
  }
  const double units = std::max(length.asNumber(), 0.0);
  return {toTicks(unit == Unit::milliseconds ? units / 1000 : units), unit != Unit::beats};
}

}  // namespace colla::engine
