// What the actions forall and switch share with the expressions of the same names.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine {

struct Cases {
  // The first whose guard holds, or their number. A guard that is a function is a test of the selector.
  std::size_t choose(Machine& machine) const {
    const Value selected = selector ? selector->evaluate(machine) : Value();
    for (std::size_t i = 0; i < guards.size(); ++i) {
      if (!guards[i] ||
          (selector ? matches(machine, selected, guards[i]->evaluate(machine)) : guards[i]->test(machine)))
        return i;
    }
    return guards.size();
  }

  static bool matches(Machine& machine, const Value& selected, const Value& guard) {
    return guard.is(Type::function) ? machine.apply(guard, {&selected, 1}).truth()
                                    : relate(Operator::equal, selected, guard);
  }

  ExpressionPtr selector;
  std::vector<ExpressionPtr> guards;  // null for `else`
};

// Calls `visit` with the values for one or two variables, until it returns false. With two, the
// first is the key or the index. The set is the one at the start, whatever the visits do to it.
template <typename Visit>
void forEachIn(Machine& machine, const Value& set, std::size_t variables, Visit visit) {
  std::array<Value, 2> values;
  const auto offer = [&](const Value& key, const Value& item) {
    spend();
    if (variables == 2) values[0] = key;
    values[variables - 1] = item;
    return visit(std::span<const Value>(values.data(), variables));
  };

  if (set.isArithmetic()) {
    // A negative number counts up to zero.
    const Ticks count = roundTicks(std::ceil(std::abs(set.asNumber())));
    const std::int64_t first = set.asNumber() < 0 ? 1 - count : 0;
    for (std::int64_t i = 0; i < count && offer(Value::integer(i), Value::integer(first + i));) ++i;
  } else if (set.is(Type::map)) {
    spend(std::ssize(set.asMap()));
    for (const auto& [key, item] : Map(set.asMap())) {
      if (!offer(deepCopy(key), item)) return;
    }
  } else {
    if (!set.is(Type::tab) && !set.is(Type::process)) fail("cannot go through {}", describe(set.type()));
    const Tab items = set.is(Type::tab) ? set.asTab() : machine.instances(&set.asProcess());
    spend(std::ssize(items));
    for (std::int64_t i = 0; i < std::ssize(items) && offer(Value::integer(i), items[i]);) ++i;
  }
}

}  // namespace colla::engine
