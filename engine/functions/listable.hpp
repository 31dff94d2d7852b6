// Extends a function on scalars to tabs. A scalar stands for a tab of copies of itself, and tabs of
// different sizes are taken as far as the shortest goes, as the operators take them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

#include "engine/functions/call.hpp"

namespace colla::engine::functions {

// One value for each of the first N arguments: the argument itself, or an element from inside it.
template <std::size_t N>
struct Operands {
  const Call& call;
  std::array<const Value*, N> items{};

  explicit Operands(const Call& of) : call(of) {
    for (std::size_t i = 0; i < N; ++i) items[i] = &of[i];
  }

  const Value& operator[](std::size_t i) const { return *items[i]; }
  double number(std::size_t i) const { return call.numberIn(i, *items[i]); }
  std::int64_t integer(std::size_t i) const { return call.integerIn(i, *items[i]); }

  // The size of the shortest tab, if there is a tab.
  std::optional<std::size_t> length() const {
    std::optional<std::size_t> shortest;
    for (const Value* item : items) {
      if (item->is(Type::tab)) shortest = std::min(shortest.value_or(SIZE_MAX), item->asTab().size());
    }
    return shortest;
  }

  Operands element(std::size_t position) const {
    Operands inner = *this;
    for (const Value*& item : inner.items) {
      if (item->is(Type::tab)) item = &item->asTab()[position];
    }
    return inner;
  }
};

template <std::size_t N>
using ScalarFunction = Value (*)(const Operands<N>&);

template <std::size_t N>
Value pointwise(const Operands<N>& operands, ScalarFunction<N> scalar, int depth = 0) {
  const auto length = operands.length();
  if (!length) return scalar(operands);
  descend(depth);
  allot(*length);
  Tab result;
  result.reserve(*length);
  for (std::size_t i = 0; i < *length; ++i)
    result.push_back(pointwise(operands.element(i), scalar, depth + 1));
  return Value::tab(std::move(result));
}

// A listable predicate holds for tabs when it holds for all their elements.
template <std::size_t N, typename Predicate>
bool holdsForAll(const Operands<N>& operands, const Predicate& predicate, int depth = 0) {
  const auto length = operands.length();
  if (!length) return predicate(operands);
  descend(depth);
  for (std::size_t i = 0; i < *length; ++i) {
    spend();
    if (!holdsForAll(operands.element(i), predicate, depth + 1)) return false;
  }
  return true;
}

// The implementation of a listable function of N arguments.
template <std::size_t N, ScalarFunction<N> scalar>
Value listable(const Call& call) {
  return pointwise(Operands<N>(call), scalar);
}

// The same for a function from a float to a float.
template <double (*function)(double)>
Value listableReal(const Call& call) {
  if (call[0].isArithmetic()) return Value::real(function(call[0].asNumber()));
  return pointwise<1>(Operands<1>(call),
                      [](const Operands<1>& x) { return Value::real(function(x.number(0))); });
}

}  // namespace colla::engine::functions
