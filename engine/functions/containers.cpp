#include "engine/functions/containers.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "engine/text/utf8.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine::functions {

std::string_view characterAt(std::string_view text, std::size_t at) {
  std::size_t end = at + 1;
  while (end < text.size() && utf8::isContinuation(text[end])) ++end;
  return text.substr(at, end - at);
}

Tab charactersOf(std::string_view text) {
  spendOnText(text.size());
  allotObjects(utf8::countCharacters(text));
  Tab characters;
  for (std::size_t at = 0; at < text.size(); at += characters.back().asString().size()) {
    characters.push_back(Value::string(std::string(characterAt(text, at))));
  }
  return characters;
}

Value textValue(std::string text) {
  checkSize(text.size());
  spendOnText(text.size());
  return Value::string(std::move(text));
}

Value sequence(const Call& call, std::size_t i) {
  if (call[i].is(Type::tab)) return call[i];
  if (!call[i].is(Type::string)) call.reject(i, "a tab or a string");
  return Value::tab(charactersOf(call[i].asString()));
}

Value sameKind(const Value& model, Tab items) {
  if (!model.is(Type::string)) return Value::tab(std::move(items));
  std::string text;
  for (const Value& item : items) {
    text += item.asString();
    checkSize(text.size());
  }
  return textValue(std::move(text));
}

Tab snapshot(const Tab& items) {
  allot(items.size());
  return items;
}

Map snapshot(const Map& entries) {
  allotObjects(entries.size());
  return entries;
}

Value detachedKey(const Value& key) { return deepCopy(key); }

// The standard sorts may read past the end when the order contradicts itself. Merging cannot.
Tab sorted(const Tab& items, const std::function<bool(const Value&, const Value&)>& before) {
  Tab from = snapshot(items);
  Tab to(from.size());
  const std::ptrdiff_t size = std::ssize(from);
  for (std::ptrdiff_t run = 1; run < size; run *= 2) {
    spend(size);
    const auto at = [&](std::ptrdiff_t i) {
      return std::make_move_iterator(from.begin() + std::min(i, size));
    };
    for (std::ptrdiff_t i = 0; i < size; i += 2 * run) {
      std::merge(at(i), at(i + run), at(i + run), at(i + 2 * run), to.begin() + i, std::cref(before));
    }
    from.swap(to);
  }
  return from;
}

bool takesOneArgument(const Value& function) {
  if (function.is(Type::process)) return function.asProcess().maxArgs == 1;
  if (!function.is(Type::function)) return true;
  return function.asFunction().callable->maxArgs - std::ssize(function.asFunction().bound) == 1;
}

Value normalized(const Tab& items, double low, double high) {
  allot(items.size());
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (const Value& item : items) {
    if (!item.isArithmetic()) return {};
    least = std::min(least, item.asNumber());
    greatest = std::max(greatest, item.asNumber());
  }
  Tab result;
  result.reserve(items.size());
  for (const Value& item : items) {
    const double share = greatest > least ? (item.asNumber() - least) / (greatest - least) : 0;
    result.push_back(Value::real(std::lerp(low, high, share)));
  }
  return Value::tab(std::move(result));
}

}  // namespace colla::engine::functions
