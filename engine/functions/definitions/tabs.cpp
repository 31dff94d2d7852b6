// Functions that make a new tab, or string, out of another and leave that one as it is.
#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine::functions {
namespace {

// The elements from `from` up to `to`, as far as there are any.
Tab part(const Tab& items, std::int64_t from, std::int64_t to) {
  from = std::clamp<std::int64_t>(from, 0, std::ssize(items));
  to = std::clamp<std::int64_t>(to, from, std::ssize(items));
  spend(to - from);
  return {items.begin() + from, items.begin() + to};
}

void extend(Tab& items, std::span<const Value> more) {
  checkSize(items.size() + more.size());
  spend(std::ssize(more));
  items.insert(items.end(), more.begin(), more.end());
}

// A tab's elements, or any other value alone.
std::span<const Value> spread(const Value& value) {
  return value.is(Type::tab) ? std::span<const Value>(value.asTab()) : std::span(&value, 1);
}

Value first(const Call& call) {
  const Value items = sequence(call, 0);
  return items.truth() ? items.asTab().front() : sameKind(call[0], {});
}

Value last(const Call& call) {
  const Value items = sequence(call, 0);
  return items.truth() ? items.asTab().back() : Value();
}

Value rest(const Call& call) { return sameKind(call[0], part(sequence(call, 0).asTab(), 1, INT64_MAX)); }

Value prepend(const Call& call) {
  Tab result{call[0]};
  extend(result, call.tab(1));
  return Value::tab(std::move(result));
}

Value concatenate(const Call& call) {
  Tab result = snapshot(call.tab(0));
  extend(result, call.tab(1));
  return Value::tab(std::move(result));
}

Value take(const Call& call) {
  const Value held = sequence(call, 0);
  const Tab& items = held.asTab();
  if (call[1].is(Type::tab)) return sameKind(call[0], std::move(elementAt(held, call[1]).asTab()));
  const std::int64_t n = call.integer(1);
  return sameKind(call[0], n >= 0 ? part(items, 0, n) : part(items, std::ssize(items) + n, INT64_MAX));
}

Value drop(const Call& call) {
  const Value held = sequence(call, 0);
  const Tab& items = held.asTab();
  if (!call[1].is(Type::tab)) {
    const std::int64_t n = call.integer(1);
    return sameKind(call[0], n >= 0 ? part(items, n, INT64_MAX) : part(items, 0, std::ssize(items) + n));
  }
  spend(std::ssize(items) + std::ssize(call.tab(1)));
  std::vector<bool> dropped(items.size());
  for (const Value& index : call.tab(1)) {
    const std::int64_t i = call.integerIn(1, index);
    if (i >= 0 && i < std::ssize(items)) dropped[i] = true;
  }
  Tab kept;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (!dropped[i]) kept.push_back(items[i]);
  }
  return sameKind(call[0], std::move(kept));
}

Value slice(const Call& call) {
  const Value items = sequence(call, 0);
  const std::int64_t from = call.integer(1);
  const std::int64_t to = call.integer(2);
  Tab result = part(items.asTab(), std::min(from, to), std::max(from, to));
  if (from > to) std::reverse(result.begin(), result.end());
  return sameKind(call[0], std::move(result));
}

Value reverse(const Call& call) {
  Tab items = snapshot(sequence(call, 0).asTab());
  std::reverse(items.begin(), items.end());
  return sameKind(call[0], std::move(items));
}

Value rotate(const Call& call) {
  Tab items = snapshot(sequence(call, 0).asTab());
  const std::int64_t shift = call.integer(1);
  if (const std::int64_t size = std::ssize(items)) {
    std::rotate(items.begin(), items.end() - (shift % size + size) % size, items.end());
  }
  return sameKind(call[0], std::move(items));
}

// The rank is a number in the factorial base, whose digits each pick one of the remaining elements.
Value permute(const Call& call) {
  Tab items = sorted(sequence(call, 0).asTab());
  std::int64_t rank = call.integer(1);
  call.require(rank >= 0, 1, "0 or more");
  std::vector<std::int64_t> digits;
  for (std::int64_t base = 1; base <= std::ssize(items) && rank > 0; rank /= base++)
    digits.push_back(rank % base);
  for (; !digits.empty(); digits.pop_back()) {
    const auto place = items.end() - std::ssize(digits);
    std::rotate(place, place + digits.back(), place + digits.back() + 1);
  }
  return sameKind(call[0], std::move(items));
}

Value stutter(const Call& call) {
  const Value items = sequence(call, 0);
  const std::size_t times = call.count(1);
  allot(items.asTab().size() * times);
  Tab result;
  for (const Value& item : items.asTab()) {
    spend();
    result.insert(result.end(), times, item);
  }
  return sameKind(call[0], std::move(result));
}

Value lace(const Call& call) {
  const Tab& strands = call.tab(0);
  const std::size_t size = call.count(1);
  allot(size);
  Tab result;
  for (std::size_t i = 0; i < size && !strands.empty(); ++i) {
    const auto strand = spread(strands[i % strands.size()]);
    result.push_back(strand.empty() ? Value() : strand[i / strands.size() % strand.size()]);
  }
  return Value::tab(std::move(result));
}

Value iota(const Call& call) {
  const double end = call.finite(0);
  const auto size = static_cast<std::size_t>(std::min(std::ceil(std::abs(end)), 0x1p62));
  allot(size);
  Tab result(size);
  for (std::int64_t i = 0; i < std::ssize(result); ++i) result[i] = Value::integer(end < 0 ? -i : i);
  return Value::tab(std::move(result));
}

void flattenInto(Tab& result, const Tab& items, std::int64_t levels, int depth) {
  descend(depth);
  for (const Value& item : items) {
    if (item.is(Type::tab) && depth != levels) {
      flattenInto(result, item.asTab(), levels, depth + 1);
    } else {
      extend(result, {&item, 1});
    }
  }
}

Value flatten(const Call& call) {
  Tab result;
  flattenInto(result, call.tab(0), call.size() > 1 ? call.integer(1) : -1, 0);
  return Value::tab(std::move(result));
}

Value filledShape(const Call& call, std::size_t level, std::size_t& taken) {
  descend(static_cast<int>(level));
  const Tab& items = call.tab(0);
  const Tab& sizes = call.tab(1);
  if (level == sizes.size()) return items[taken++ % items.size()];
  const std::int64_t size = call.integerIn(1, sizes[level]);
  call.require(size >= 0, 1, "sizes of 0 or more");
  allotObjects(1);
  allot(size);
  Tab result(size);
  for (Value& item : result) item = filledShape(call, level + 1, taken);
  return Value::tab(std::move(result));
}

Value reshape(const Call& call) {
  call.require(!call.tab(0).empty(), 0, "a tab with something in it");
  std::size_t taken = 0;
  return filledShape(call, 0, taken);
}

Value replace(const Call& call) {
  const std::span<const Value> items = call.tab(0);
  const auto sought = spread(call[1]);
  const auto same = [](const Value& a, const Value& b) {
    spend();
    return compare(a, b) == 0;
  };
  Tab result;
  for (std::size_t at = 0; at < items.size();) {
    const bool found = !sought.empty() && sought.size() <= items.size() - at &&
                       std::equal(sought.begin(), sought.end(), items.subspan(at).begin(), same);
    extend(result, found ? spread(call[2]) : items.subspan(at, 1));
    at += found ? sought.size() : 1;
  }
  return Value::tab(std::move(result));
}

Value normalize(const Call& call) {
  if (call.size() == 2) fail("@normalize takes 1 or 3 arguments, not 2");
  return call.size() == 1 ? normalized(call.tab(0), 0, 1)
                          : normalized(call.tab(0), call.number(1), call.number(2));
}

constexpr Entry tabEntries[] = {
    {"@iota(n)",
     {1},
     "The integers from 0 towards `n`, which is left out.",
     {"@iota(4)", "TAB[0, 1, 2, 3]"},
     iota},
    {"@car(sequence)",
     {1},
     "The first element. An empty sequence gives an empty one.",
     {"@car([5, 6])", "5"},
     first},
    {"@cdr(sequence)", {1}, "All but the first element.", {"@cdr([5, 6, 7])", "TAB[6, 7]"}, rest},
    {"@last(sequence)", {1}, "The last element, or undef.", {"@last([5, 6])", "6"}, last},
    {"@cons(value, tab)",
     {2},
     "The value, then the elements of the tab.",
     {"@cons(4, [5, 6])", "TAB[4, 5, 6]"},
     prepend},
    {"@concat(a, b)",
     {2},
     "The elements of one tab, then those of another.",
     {"@concat([4], [5, 6])", "TAB[4, 5, 6]"},
     concatenate},
    {"@take(sequence, n) or @take(sequence, indices)",
     {2},
     "The first `n` elements, the last `-n` if `n` is negative, or those at a tab of indices.",
     {"@take([4, 5, 6, 7], -3)", "TAB[5, 6, 7]"},
     take},
    {"@drop(sequence, n) or @drop(sequence, indices)",
     {2},
     "What `@take` would leave behind.",
     {"@drop([4, 5, 6, 7], [0, 2])", "TAB[5, 7]"},
     drop},
    {"@slice(sequence, from, to)",
     {3},
     "The elements from index `from` up to `to`, which is left out. Swapping the two gives the same elements "
     "backwards.",
     {"@slice([4, 5, 6, 7], 3, 1)", "TAB[6, 5]"},
     slice},
    {"@reverse(sequence)",
     {1},
     "The elements or characters, backwards.",
     {R"(@reverse("écho"))", "ohcé"},
     reverse},
    {"@rotate(sequence, n)",
     {2},
     "The elements moved `n` places to the right in a circle, or to the left if `n` is negative.",
     {"@rotate([4, 5, 6], 1)", "TAB[6, 4, 5]"},
     rotate},
    {"@permute(sequence, n)",
     {2},
     "Permutation number `n` in dictionary order, where 0 is the ascending one. After the last they start "
     "again.",
     {"@permute([9, 7, 8], 3)", "TAB[8, 9, 7]"},
     permute},
    {"@stutter(sequence, n)",
     {2},
     "Each element `n` times over.",
     {"@stutter([4, 5], 3)", "TAB[4, 4, 4, 5, 5, 5]"},
     stutter},
    {"@lace(tabs, n)",
     {2},
     "`n` elements, taken from each inner tab in turn. The inner tabs cycle, and any other value repeats.",
     {"@lace([[60, 62, 64], 0, [7, 8]], 9)", "TAB[60, 0, 7, 62, 0, 8, 64, 0, 7]"},
     lace},
    {"@flatten(tab[, levels])",
     {1, 2},
     "The elements of the nested tabs in one tab. With `levels` of 0 or more, opens only that many levels.",
     {"@flatten([1, [2, [3]], []], 1)", "TAB[1, 2, TAB[3]]"},
     flatten},
    {"@reshape(tab, sizes)",
     {2},
     "Nested tabs of the given sizes, filled by cycling through `tab`.",
     {"@reshape([1, 2, 3, 4], [2, 3])", "TAB[TAB[1, 2, 3], TAB[4, 1, 2]]"},
     reshape},
    {"@replace(tab, old, new)",
     {3},
     "A copy in which `new` stands for each `old`, from left to right. A tab as `old` or `new` means a run "
     "of elements.",
     {"@replace([5, 5, 5, 6], [5, 5], [0, 1])", "TAB[0, 1, 5, 6]"},
     replace},
    {"@normalize(tab[, low, high])",
     {1, 3},
     "The numbers stretched to span `low` to `high`, or 0 to 1. Undef if an element is not a number.",
     {"@normalize([10, 30, 15])", "TAB[0.0, 1.0, 0.25]"},
     normalize},
};

}  // namespace

Category tabFunctions() { return {"Making tabs", tabEntries, "These leave their arguments as they are."}; }

}  // namespace colla::engine::functions
