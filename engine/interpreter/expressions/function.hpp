// The functions that a score defines.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

class Compiler;

// Functions and processes both have named parameters, which may have defaults.
struct ScoreCallable : Callable {
  void declare(const std::string& fullName, std::span<const ast::Expr> written);
  void compileDefaults(Compiler& compiler, std::span<const ast::Expr> written);
  // Fails when the parameter has none.
  Value defaultValue(Machine& machine, std::size_t parameter) const;

  std::vector<std::string> parameters;
  std::vector<ExpressionPtr> defaults;
};

struct ScoreFunction final : ScoreCallable {
  void compile(Compiler& compiler, std::span<const ast::Expr> written, const ast::Expr& source);
  Value call(Runtime& runtime, std::span<const Value> args) const override;

  // The arguments are in the slots from `base` up, and there is room for the locals.
  Value enter(Machine& machine, Value* base) const {
    spend();
    Value* const outer = std::exchange(machine.registers.base, base);
    machine.registers.top = base + slots;
    Value result = body->evaluate(machine);
    machine.registers.base = outer;
    machine.popTo(base);
    return result;
  }

  ExpressionPtr body;
  std::uint32_t slots = 0;
  mutable bool traced = false;
};

}  // namespace colla::engine
