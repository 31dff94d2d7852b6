// Looking for elements and runs of elements in tabs, strings and maps.
#include <algorithm>
#include <optional>

#include "engine/functions/breakpoints.hpp"
#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/value/nim.hpp"

namespace colla::engine::functions {
namespace {

void requireSearchable(const Call& call) {
  if (!call[0].is(Type::tab) && !call[0].is(Type::string) && !call[0].is(Type::map)) {
    call.reject(0, "a tab, a string or a map");
  }
}

// The index or key of the first element that `accept(key, element)` holds for. It walks the very
// container, so `accept` must not be able to change that.
template <typename Accept>
std::optional<Value> firstKey(const Value& container, Accept accept) {
  if (container.is(Type::map)) {
    for (const auto& [key, item] : container.asMap()) {
      spend();
      if (accept(key, item)) return detachedKey(key);
    }
    return std::nullopt;
  }
  const Value held = container.is(Type::tab) ? container : Value::tab(charactersOf(container.asString()));
  for (std::size_t i = 0; i < held.asTab().size(); ++i) {
    spend();
    if (accept(integerValue(i), held.asTab()[i])) return integerValue(i);
  }
  return std::nullopt;
}

Value absent(const Value& container) { return container.is(Type::map) ? Value() : Value::integer(-1); }

Value sought(const Call& call) {
  requireSearchable(call);
  if (!call[0].is(Type::string)) return call[1];
  return textValue(std::string(characterAt(call.string(1), 0)));
}

std::optional<Value> keyOfSought(const Call& call) {
  return firstKey(call[0], [wanted = sought(call)](const Value&, const Value& item) {
    return compare(item, wanted) == 0;
  });
}

Value member(const Call& call) { return Value::boolean(keyOfSought(call).has_value()); }
Value occurs(const Call& call) { return keyOfSought(call).value_or(absent(call[0])); }

Value count(const Call& call) {
  std::size_t total = 0;
  firstKey(call[0], [&total, wanted = sought(call)](const Value&, const Value& item) {
    total += compare(item, wanted) == 0 ? 1 : 0;
    return false;
  });
  return integerValue(total);
}

Value find(const Call& call) {
  requireSearchable(call);
  const Value& test = call.function(1);
  const bool unary = takesOneArgument(test);
  const Value frozen = call[0].is(Type::map) ? Value::map(snapshot(call.map(0)))
                                             : Value::tab(snapshot(sequence(call, 0).asTab()));
  const auto accept = [&](const Value& key, const Value& item) {
    return (unary ? call.apply(test, {item}) : call.apply(test, {detachedKey(key), item})).truth();
  };
  return firstKey(frozen, accept).value_or(absent(call[0]));
}

// Looks for the first argument as a run of elements of the second.
class Runs {
 public:
  explicit Runs(const Call& call)
      : call_(call), part_(snapshot(sequence(call, 0).asTab())), whole_(snapshot(sequence(call, 1).asTab())) {
    if (call.size() > 2) call.function(2);
  }

  // Negative when the part is longer than the whole.
  std::int64_t lastStart() const { return std::ssize(whole_) - std::ssize(part_); }

  bool startsAt(std::int64_t start) const {
    return lastStart() >= 0 &&
           std::equal(part_.begin(), part_.end(), whole_.begin() + start,
                      [this](const Value& a, const Value& b) {
                        spend();
                        return call_.size() > 2 ? call_.apply(call_[2], {a, b}).truth() : compare(a, b) == 0;
                      });
  }

 private:
  const Call& call_;
  Tab part_;
  Tab whole_;
};

Value isPrefix(const Call& call) { return Value::boolean(Runs(call).startsAt(0)); }

Value isSuffix(const Call& call) {
  const Runs runs(call);
  return Value::boolean(runs.startsAt(runs.lastStart()));
}

Value firstRun(const Call& call) {
  const Runs runs(call);
  for (std::int64_t start = 0; start <= runs.lastStart(); ++start) {
    if (runs.startsAt(start)) return Value::integer(start);
  }
  return Value::integer(-1);
}

enum class End { least, greatest };

template <End end>
double extremeOf(const Nim::Component& component) {
  spend(std::ssize(component.segments));
  double best = component.y0;
  for (const Nim::Segment& segment : component.segments) {
    best = end == End::least ? std::min({best, segment.y0, segment.y1})
                             : std::max({best, segment.y0, segment.y1});
  }
  return best;
}

template <End end>
Value extremeValue(const Call& call) {
  if (call[0].is(Type::nim)) return perComponent(call.nim(0), extremeOf<end>);
  if (!call[0].is(Type::tab) && !call[0].is(Type::map)) call.reject(0, "a tab, a map or a nim");
  const Value* best = nullptr;
  firstKey(call[0], [&best](const Value&, const Value& item) {
    if (!best || (end == End::least ? compare(item, *best) : compare(*best, item)) < 0) best = &item;
    return false;
  });
  return best ? *best : Value();
}

template <End end>
Value extremeKey(const Call& call) {
  if (call[0].is(Type::nim)) {
    return perComponent(call.nim(0),
                        [](const Nim::Component& c) { return end == End::least ? c.x0 : c.lastX(); });
  }
  if (!call[0].is(Type::map)) call.reject(0, "a map or a nim");
  const Map& map = call.map(0);
  if (map.empty()) return {};
  return detachedKey(end == End::least ? map.begin()->first : map.rbegin()->first);
}

Value median(const Call& call) {
  const Tab items = sorted(call.tab(0));
  return items.empty() ? Value() : items[items.size() / 2];
}

constexpr Entry searchEntries[] = {
    {"@member(container, value)",
     {2},
     "Whether a tab or a map holds the value, or a string holds its first character.",
     {"@member([60, 64, 67], 64)", "true"},
     member},
    {"@count(container, value)",
     {2},
     "How many times `@member` would find the value.",
     {R"(@count("pizzicato", "z"))", "2"},
     count},
    {"@occurs(container, value)",
     {2},
     "The first index or key at which `@member` finds the value. If there is none, -1, or undef for a map.",
     {R"(@occurs(MAP{ ("viola", 2), ("cello", 2) }, 2))", "cello"},
     occurs},
    {"@find(container, test)",
     {2},
     "The first index or key for which `test(key, value)` holds; a test of one argument gets the value. If "
     "there is none, -1, or undef for a map.",
     {"@find([5, 3, 1, 0], @>)", "2"},
     find},
    {"@find_index(tab, test)",
     {2},
     "An older name of `@find`.",
     {"@find_index([1, 2.5], @is_float)", "1"},
     find},
    {"@is_prefix(part, whole[, same])",
     {2, 3},
     "Whether a tab or a string starts with `part`. `same(a, b)` replaces equality, with `a` from `part`.",
     {R"(@is_prefix("cue", "cue12"))", "true"},
     isPrefix},
    {"@is_suffix(part, whole[, same])",
     {2, 3},
     "As `@is_prefix`, at the end.",
     {"@is_suffix([3, 4], [0, 8, 9], @<)", "true"},
     isSuffix},
    {"@is_subsequence(part, whole[, same])",
     {2, 3},
     "The index at which `part` first appears unbroken in `whole`, or -1.",
     {"@is_subsequence([6, 7], [6, 5, 6, 7])", "2"},
     firstRun},
    {"@min_val(container)",
     {1},
     "The least value in a tab or a map, or undef. For a nim, the least at a breakpoint, for each component.",
     {"@min_val([7, 2, 9])", "2"},
     extremeValue<End::least>},
    {"@max_val(container)",
     {1},
     "The greatest value in a tab or a map, or undef. For a nim, the greatest at a breakpoint, for each "
     "component.",
     {"@max_val(NIM{ 0 1, 1 8, 1 3 })", "8.0"},
     extremeValue<End::greatest>},
    {"@min_key(map) or @min_key(nim)",
     {1},
     "The least key of a map, or undef. For a nim, where each component starts.",
     {"@min_key(MAP{ (8, 0), (3, 1) })", "3"},
     extremeKey<End::least>},
    {"@max_key(map) or @max_key(nim)",
     {1},
     "The greatest key of a map, or undef. For a nim, where each component ends.",
     {"@max_key(NIM{ 1 0, 2 5, 0.5 0 })", "3.5"},
     extremeKey<End::greatest>},
    {"@median(tab)",
     {1},
     "The middle element in sorted order: the upper of the two when the size is even, and undef when it is "
     "0.",
     {"@median([40, 10, 90, 10, 20])", "20"},
     median},
};

}  // namespace

Category searchFunctions() { return {"Searching", searchEntries}; }

}  // namespace colla::engine::functions
