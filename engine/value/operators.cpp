#include "engine/value/operators.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/text/utf8.hpp"
#include "engine/value/conversion.hpp"
#include "engine/value/fault.hpp"

namespace colla::engine {
namespace {

constexpr std::array<std::string_view, 11> spellings{"+",  "-", "*",  "/",  "%", "<",
                                                     "<=", ">", ">=", "==", "!="};

Value calculateNumbers(Operator op, const Value& a, const Value& b) {
  if (a.is(Type::real) || b.is(Type::real)) {
    return Value::real(op == Operator::modulo ? std::fmod(a.asNumber(), b.asNumber())
                                              : calculateReals(op, a.asNumber(), b.asNumber()));
  }
  if (op == Operator::divide || op == Operator::modulo) {
    if (b.asInteger() == 0) fail("division by zero");
    if (b.asInteger() == -1) {
      return Value::integer(op == Operator::modulo ? 0
                                                   : calculateIntegers(Operator::subtract, 0, a.asInteger()));
    }
  }
  return Value::integer(calculateIntegers(op, a.asInteger(), b.asInteger()));
}

const Value& itemOrScalar(const Value& value, std::size_t i) {
  return value.is(Type::tab) ? value.asTab()[i] : value;
}

std::size_t commonSize(const Value& a, const Value& b) {
  if (!b.is(Type::tab)) return a.asTab().size();
  return a.is(Type::tab) ? std::min(a.asTab().size(), b.asTab().size()) : b.asTab().size();
}

Value calculateTabs(Operator op, const Value& a, const Value& b, int depth) {
  const std::size_t size = commonSize(a, b);
  allot(size);
  Tab result;
  result.reserve(size);
  for (std::size_t i = 0; i < size; ++i) {
    result.push_back(calculate(op, itemOrScalar(a, i), itemOrScalar(b, i), depth + 1));
  }
  return Value::tab(std::move(result));
}

Value calculateMaps(Operator op, const Value& a, const Value& b, int depth) {
  const auto valueOrScalar = [](const Value& value, const Value& key) -> const Value* {
    if (!value.is(Type::map)) return &value;
    const auto found = value.asMap().find(key);
    return found == value.asMap().end() ? nullptr : &found->second;
  };
  allot(0);
  Map result;
  for (const auto& entry : (a.is(Type::map) ? a : b).asMap()) {
    spend(6);  // an entry costs as much as six elements of a tab
    const Value* x = valueOrScalar(a, entry.first);
    const Value* y = valueOrScalar(b, entry.first);
    if (x && y) result.emplace_hint(result.end(), entry.first, calculate(op, *x, *y, depth + 1));
  }
  return Value::map(std::move(result));
}

Value characterAt(const std::string& text, const Value& index) {
  spend(static_cast<std::int64_t>(text.size() / 16));
  std::size_t start = 0;
  const auto next = [&text](std::size_t at) {
    while (++at < text.size() && utf8::isContinuation(text[at])) continue;
    return at;
  };
  for (std::size_t n = checkedIndex(index, utf8::countCharacters(text)); n > 0; --n) start = next(start);
  return Value::string(text.substr(start, next(start) - start));
}

}  // namespace

std::optional<Operator> operatorSpelled(std::string_view text) {
  if (text == "=") return Operator::equal;
  const auto* found = std::find(spellings.begin(), spellings.end(), text);
  if (found == spellings.end()) return std::nullopt;
  return static_cast<Operator>(found - spellings.begin());
}

Value calculate(Operator op, const Value& a, const Value& b, int depth) {
  if (a.isArithmetic() && b.isArithmetic()) return calculateNumbers(op, a, b);
  descend(depth);
  if (op == Operator::add && (a.is(Type::string) || b.is(Type::string))) {
    std::string text = toText(a) + toText(b);
    checkSize(text.size());
    allot(text.size() / 8);
    return Value::string(std::move(text));
  }
  if (a.is(Type::tab) || b.is(Type::tab)) return calculateTabs(op, a, b, depth);
  if (a.is(Type::map) || b.is(Type::map)) return calculateMaps(op, a, b, depth);
  fail("cannot apply {} to {} and {}", spellings[static_cast<std::size_t>(op)], describe(a.type()),
       describe(b.type()));
}

bool relate(Operator op, const Value& a, const Value& b, int depth) {
  if (a.isArithmetic() && b.isArithmetic()) {
    if (a.is(Type::real) || b.is(Type::real)) return holds(op, a.asNumber(), b.asNumber());
    return holds(op, a.asInteger(), b.asInteger());
  }
  if (op == Operator::notEqual) return !relate(Operator::equal, a, b, depth);
  if (a.is(Type::tab) || b.is(Type::tab)) {
    const std::size_t size = commonSize(a, b);
    const bool twoTabs = a.type() == b.type();
    const bool whole = twoTabs && (op == Operator::equal || a.asTab().size() != b.asTab().size());
    if (size > 0 && !whole) {
      descend(depth);
      for (std::size_t i = 0; i < size; ++i) {
        spend();
        if (!relate(op, itemOrScalar(a, i), itemOrScalar(b, i), depth + 1)) return false;
      }
      return true;
    }
  }
  return holds(op, compare(a, b, depth), 0);
}

std::size_t checkedIndex(const Value& index, std::size_t size) {
  if (!index.isArithmetic()) fail("an index is a number, not {}", describe(index.type()));
  const double position = std::trunc(index.asNumber());
  if (position >= 0 && position < static_cast<double>(size)) return static_cast<std::size_t>(position);
  fail("index {} is out of range: the size is {}", toText(index), size);
}

Value elementAt(const Value& container, const Value& index) {
  if (container.is(Type::map)) {
    const auto found = container.asMap().find(index);
    return found == container.asMap().end() ? Value() : found->second;
  }
  if (container.is(Type::string)) return characterAt(container.asString(), index);
  if (!container.is(Type::tab)) fail("cannot index {}", describe(container.type()));
  const Tab& items = container.asTab();
  if (!index.is(Type::tab)) return items[checkedIndex(index, items.size())];
  allot(index.asTab().size());
  Tab chosen;
  for (const Value& i : index.asTab()) chosen.push_back(items[checkedIndex(i, items.size())]);
  return Value::tab(std::move(chosen));
}

}  // namespace colla::engine
