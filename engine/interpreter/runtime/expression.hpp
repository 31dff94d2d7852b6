// An expression, compiled: a tree in which nothing is looked up by name.
#pragma once

#include <memory>

#include "engine/interpreter/runtime/ticks.hpp"
#include "engine/syntax/ast.hpp"
#include "engine/value/fault.hpp"
#include "engine/value/value.hpp"

namespace colla::engine {

class Machine;

class Expression {
 public:
  virtual ~Expression() = default;

  virtual Value evaluate(Machine& machine) const = 0;
  // These two spare making a value where none is wanted.
  virtual bool test(Machine& machine) const { return evaluate(machine).truth(); }
  virtual void run(Machine& machine) const { evaluate(machine); }

  Span span;

 protected:
  // Runs `work`, and gives this expression's place to a fault that has none yet.
  template <typename Work>
  decltype(auto) located(Work work) const {
    try {
      return work();
    } catch (Fault& fault) {
      if (!fault.span) fault.span = span;
      throw;
    }
  }
};

using ExpressionPtr = std::unique_ptr<Expression>;

// An atomic action: an expression that is there for its effect. Its value is the exec '0.
class Effect : public Expression {
 public:
  Value evaluate(Machine& machine) const final;
  void run(Machine& machine) const override = 0;
};

// A delay, a period or a grain.
struct Duration {
  ExpressionPtr amount;  // null when the length is `fixed`
  Interval fixed;
  Unit unit = Unit::beats;

  Interval measure(Machine& machine) const { return amount ? measure(amount->evaluate(machine)) : fixed; }
  // A negative length counts as none.
  Interval measure(const Value& length) const;
};

}  // namespace colla::engine
