// The commonest operands, which hot nodes read in place instead of calling and copying.
#pragma once

#include <cstdint>

#include "engine/interpreter/compile/compiler.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

struct Constant final : Expression {
  explicit Constant(Value constant) : value(std::move(constant)) {}
  Value evaluate(Machine& /*machine*/) const override { return value; }

  Value value;
};

// A function's argument or local variable.
struct SlotRead final : Expression {
  explicit SlotRead(std::uint32_t index) : slot(index) {}
  Value evaluate(Machine& machine) const override { return machine.registers.base[slot]; }

  std::uint32_t slot;
};

struct ConstantOperand {
  const Value& get(Machine& /*machine*/) const { return value; }
  Value value;
};

struct SlotOperand {
  const Value& get(Machine& machine) const { return machine.registers.base[slot]; }
  std::uint32_t slot;
};

struct AnyOperand {
  Value get(Machine& machine) const { return node->evaluate(machine); }
  ExpressionPtr node;
};

// Calls `make` with the cheapest operand that stands for `node`.
template <bool withConstants = true, typename Make>
ExpressionPtr withOperand(ExpressionPtr node, Make make) {
  if (const auto* slot = dynamic_cast<const SlotRead*>(node.get())) return make(SlotOperand{slot->slot});
  if constexpr (withConstants) {
    if (const auto* constant = dynamic_cast<const Constant*>(node.get()))
      return make(ConstantOperand{constant->value});
  }
  return make(AnyOperand{std::move(node)});
}

}  // namespace colla::engine
