#include "engine/functions/call.hpp"

#include <array>
#include <cmath>

#include "engine/value/conversion.hpp"

namespace colla::engine::functions {
namespace {

// More allows deeper recursion through @map and its like; each level takes under 1 kB of stack.
constexpr int maxNestedLevels = 1000;
thread_local int nestedLevels = 0;

// A small block of the heap is about as large as this many plain values.
constexpr std::int64_t stepsPerObject = 6;

std::string place(std::size_t i) {
  constexpr std::array<std::string_view, 6> ordinals{"first", "second", "third", "fourth", "fifth", "sixth"};
  return i < ordinals.size() ? fmt::format("its {} argument", ordinals[i])
                             : fmt::format("argument {}", i + 1);
}

bool fitsInteger(double number) { return number >= -0x1p63 && number < 0x1p63; }

}  // namespace

double Call::finite(std::size_t i) const {
  require(std::isfinite(number(i)), i, "a finite number");
  return number(i);
}

std::size_t Call::count(std::size_t i) const {
  require(integer(i) >= 0, i, "0 or more");
  const auto size = static_cast<std::size_t>(integer(i));
  checkSize(size);
  return size;
}

const Value& Call::function(std::size_t i) const {
  if (!isApplicable(args_[i])) reject(i, "a function");
  return args_[i];
}

std::int64_t Call::integerIn(std::size_t i, const Value& item) const {
  if (!item.isArithmetic()) reject(i, "an integer", item);
  if (!item.is(Type::real)) return item.asInteger();
  if (!fitsInteger(item.asReal())) {
    fail("{} wants an integer {} {}, not {}", name(), &item == &args_[i] ? "as" : "in", place(i),
         toText(item));
  }
  return static_cast<std::int64_t>(item.asReal());
}

void Call::reject(std::size_t i, std::string_view wanted, const Value& item) const {
  fail("{} wants {} {} {}, not {}", name(), wanted, &item == &args_[i] ? "as" : "in", place(i),
       describe(item.type()));
}

void Call::require(bool holds, std::size_t i, std::string_view wanted) const {
  if (holds) return;
  if (args_[i].isArithmetic()) fail("{} wants {} as {}, not {}", name(), wanted, place(i), toText(args_[i]));
  fail("{} wants {} as {}", name(), wanted, place(i));
}

Value Call::apply(const Value& function, std::initializer_list<Value> args) const {
  const Nesting nesting;
  return runtime_.apply(function, {args.begin(), args.size()});
}

void Call::warn(std::string_view text) const {
  runtime_.emit(record::Warning{runtime_.where(), fmt::format("{}: {}", name(), text)});
}

Nesting::Nesting(int levels) : levels_(levels) {
  if (nestedLevels + levels > maxNestedLevels) fail("predefined functions call one another too deeply");
  nestedLevels += levels;
}

Nesting::~Nesting() { nestedLevels -= levels_; }

void allotObjects(std::size_t count) {
  checkSize(count);
  spend(stepsPerObject * static_cast<std::int64_t>(count));
}

}  // namespace colla::engine::functions
