// One call of a predefined function: its arguments, checked as they are taken.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

#include "engine/functions/runtime.hpp"
#include "engine/value/fault.hpp"
#include "engine/value/value.hpp"

namespace colla::engine::functions {

class Call {
 public:
  Call(Runtime& runtime, const Callable& callee, std::span<const Value> args)
      : runtime_(runtime), callee_(callee), args_(args) {}

  Runtime& runtime() const { return runtime_; }
  const Callable& callee() const { return callee_; }
  const std::string& name() const { return callee_.name; }
  std::span<const Value> args() const { return args_; }
  std::size_t size() const { return args_.size(); }
  const Value& operator[](std::size_t i) const { return args_[i]; }

  // Each of these fails unless argument `i` is of its kind.
  double number(std::size_t i) const {
    if (!args_[i].isArithmetic()) reject(i, "a number");
    return args_[i].asNumber();
  }
  double finite(std::size_t i) const;
  // A float loses its fraction.
  std::int64_t integer(std::size_t i) const { return integerIn(i, args_[i]); }
  // A number of elements: not negative, and no more than a value can hold.
  std::size_t count(std::size_t i) const;
  const std::string& string(std::size_t i) const { return typed(i, Type::string).asString(); }
  Tab& tab(std::size_t i) const { return typed(i, Type::tab).asTab(); }
  Map& map(std::size_t i) const { return typed(i, Type::map).asMap(); }
  Nim& nim(std::size_t i) const { return typed(i, Type::nim).asNim(); }
  // Anything that can be applied: a function, a map, a nim or a process.
  const Value& function(std::size_t i) const;

  // The same for `item`, which is argument `i` or lies inside it.
  double numberIn(std::size_t i, const Value& item) const {
    if (!item.isArithmetic()) reject(i, "a number", item);
    return item.asNumber();
  }
  std::int64_t integerIn(std::size_t i, const Value& item) const;

  // "@sqrt wants a number as its first argument, not a string"
  [[noreturn]] void reject(std::size_t i, std::string_view wanted) const { reject(i, wanted, args_[i]); }
  [[noreturn]] void reject(std::size_t i, std::string_view wanted, const Value& item) const;
  // Unless `holds`: "@sample wants at least 1 as its second argument, not -3"
  void require(bool holds, std::size_t i, std::string_view wanted) const;

  // Runs score code: hold no iterator or reference into a tab or a map across it.
  Value apply(const Value& function, std::initializer_list<Value> args) const;
  // Reports a problem that does not cost the action.
  void warn(std::string_view text) const;

 private:
  const Value& typed(std::size_t i, Type type) const {
    if (!args_[i].is(type)) reject(i, describe(type));
    return args_[i];
  }

  Runtime& runtime_;
  const Callable& callee_;
  std::span<const Value> args_;
};

inline bool isApplicable(const Value& value) {
  return value.is(Type::function) || value.is(Type::map) || value.is(Type::nim) || value.is(Type::process);
}

inline Value integerValue(std::size_t count) { return Value::integer(static_cast<std::int64_t>(count)); }

// Bounds how deep predefined functions and the code that they run call one another. They can
// recurse with no function of the score between them: @reduce(@reduce, $t), where $t holds both.
class Nesting {
 public:
  explicit Nesting(int levels = 1);
  ~Nesting();
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

 private:
  int levels_;
};

// As `allot`, for elements that each take a block of memory of their own: strings, tabs, map entries.
void allotObjects(std::size_t count);

// To be called before reading or writing `bytes` of text.
inline void spendOnText(std::size_t bytes) { spend(static_cast<std::int64_t>(bytes / 8)); }

}  // namespace colla::engine::functions
