// Functions that change their first argument in place and return it.
#include <algorithm>
#include <set>

#include "engine/functions/breakpoints.hpp"
#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine::functions {
namespace {

Value insertAt(const Call& call, std::size_t position, const Value& item) {
  Tab& items = call.tab(0);
  checkSize(items.size() + 1);
  spend(static_cast<std::int64_t>(items.size() - position));
  items.insert(items.begin() + static_cast<std::ptrdiff_t>(position), item);
  call.runtime().cycles.stored(call[0], item);
  return call[0];
}

bool namesEasings(const Value& value) {
  return value.is(Type::string) ||
         (value.is(Type::tab) && value.truth() && value.asTab()[0].is(Type::string));
}

Value extendNim(const Call& call) {
  if (call.size() == 2) return Value::nim(joined(call.nim(0), call.nim(1)));
  const bool eased = call.size() == 5 || (call.size() == 4 && namesEasings(call[3]));
  const bool jumps = call.size() == (eased ? 5 : 4);
  const std::size_t length = jumps ? 2 : 1;
  call.nim(0).append(jumps ? call[1] : Value(), call[length], call[length + 1],
                     eased ? call[length + 2] : Value());
  return call[0];
}

Value pushBack(const Call& call) {
  if (call[0].is(Type::nim)) return extendNim(call);
  if (!call[0].is(Type::tab)) call.reject(0, "a tab or a nim");
  if (call.size() != 2) fail("@push_back on a tab takes 2 arguments, not {}", call.size());
  Tab& items = call[0].asTab();
  checkSize(items.size() + 1);
  items.push_back(call[1]);
  call.runtime().cycles.stored(call[0], call[1]);
  return call[0];
}

Value addPair(const Call& call) {
  if (call[0].is(Type::nim)) {
    call.require(call.nim(0).components.size() == 1, 0, "a nim of one component");
    setBreakpoint(call.nim(0).components[0], call.finite(1), call.finite(2));
    return call[0];
  }
  Map& map = call.map(0);
  checkSize(map.size() + 1);
  allotObjects(1);
  map.insert_or_assign(detachedKey(call[1]), call[2]);
  call.runtime().cycles.stored(call[0], call[1]);
  call.runtime().cycles.stored(call[0], call[2]);
  return call[0];
}

Value insert(const Call& call) {
  if (call[0].is(Type::map)) return addPair(call);
  if (!call[0].is(Type::tab)) call.reject(0, "a tab or a map");
  const std::int64_t after = std::clamp<std::int64_t>(call.integer(1), -1, std::ssize(call.tab(0)) - 1);
  return insertAt(call, static_cast<std::size_t>(after + 1), call[2]);
}

Value remove(const Call& call) {
  if (call[0].is(Type::map)) {
    Map& map = call.map(0);
    if (const auto found = map.find(call[1]); found != map.end()) map.erase(found);
    return call[0];
  }
  if (!call[0].is(Type::tab)) call.reject(0, "a tab or a map");
  Tab& items = call.tab(0);
  const auto doomed = items.begin() + static_cast<std::ptrdiff_t>(checkedIndex(call[1], items.size()));
  spend(items.end() - doomed);
  items.erase(doomed);
  return call[0];
}

Value clear(const Call& call) {
  if (call[0].is(Type::map)) {
    call.map(0).clear();
  } else if (call[0].is(Type::tab)) {
    call.tab(0).clear();
  } else {
    call.reject(0, "a tab or a map");
  }
  return call[0];
}

Value resize(const Call& call) {
  Tab& items = call.tab(0);
  const std::size_t size = call.count(1);
  if (size > items.size()) allot(size - items.size());
  items.resize(size);
  return call[0];
}

Value removeDuplicates(const Call& call) {
  allotObjects(call.tab(0).size());
  std::set<Value, ValueLess> seen;
  Tab kept;
  for (const Value& item : call.tab(0)) {
    if (seen.insert(item).second) kept.push_back(item);
  }
  call.tab(0) = std::move(kept);
  return call[0];
}

// Sorts a copy, so a comparison that fails leaves the tab as it was.
Value sort(const Call& call) {
  if (call.size() == 1) {
    call.tab(0) = sorted(call.tab(0));
    return call[0];
  }
  Tab& items = call.tab(0);
  const Value& before = call.function(1);
  items = sorted(items, [&](const Value& a, const Value& b) { return call.apply(before, {a, b}).truth(); });
  for (const Value& item : items) call.runtime().cycles.stored(call[0], item);
  return call[0];
}

constexpr Entry editEntries[] = {
    {"@push_back(tab, value) or @push_back(nim[, y0], length, y1[, type]) or @push_back(nim, nim)",
     {2, 5},
     "Adds an element at the end of a tab, or a breakpoint at the end of a nim. Two nims give a new one, in "
     "which the second follows the first.",
     {"@push_back([4, 5], 6)", "TAB[4, 5, 6]"},
     pushBack},
    {"@push_front(tab, value)",
     {2},
     "Adds an element at the start.",
     {"@push_front([4, 5], 3)", "TAB[3, 4, 5]"},
     [](const Call& call) { return insertAt(call, 0, call[1]); }},
    {"@insert(tab, index, value) or @insert(map, key, value)",
     {3},
     "Puts the value after the element at `index`: first if that is negative, last if it is past the end. On "
     "a map, the same as `@add_pair`.",
     {"@insert([4, 5, 6], 0, 9)", "TAB[4, 9, 5, 6]"},
     insert},
    {"@add_pair(map, key, value) or @add_pair(nim, x, y)",
     {3},
     "Sets the value of a key, or makes a nim pass through a point.",
     {R"(@add_pair(MAP{ ("a", 1) }, "b", 2))", R"(MAP{ ("a", 1), ("b", 2) })"},
     addPair},
    {"@remove(tab, index) or @remove(map, key)",
     {2},
     "Takes out one element or entry. A key that is not there is no error.",
     {"@remove([4, 5, 6], 1)", "TAB[4, 6]"},
     remove},
    {"@remove_duplicate(tab)",
     {1},
     "Keeps only the first of equal elements.",
     {"@remove_duplicate([7, 4, 7, 5, 4])", "TAB[7, 4, 5]"},
     removeDuplicates},
    {"@clear(tab) or @clear(map)", {1}, "Takes everything out.", {"@clear([4, 5])", "TAB[]"}, clear},
    {"@resize(tab, size)",
     {2},
     "Cuts the tab short, or pads it with undef.",
     {"@resize([4], 2)", "TAB[4, <undef>]"},
     resize},
    {"@sort(tab[, before])",
     {1, 2},
     "Sorts in ascending order, or so that `a` precedes `b` when `before(a, b)`. Ties keep their order.",
     {R"(@sort(["b", 3, 0.5, "a"]))", R"(TAB[0.5, 3, "a", "b"])"},
     sort},
};

}  // namespace

Category editFunctions() {
  return {"Changing tabs, maps and nims", editEntries,
          "These change their first argument in place, for every variable that shares it, and return it."};
}

}  // namespace colla::engine::functions
