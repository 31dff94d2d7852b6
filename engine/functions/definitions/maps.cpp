// Functions that read a map or make a new one.
#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine::functions {
namespace {

Tab valuesOf(const Map& map) {
  allot(map.size());
  Tab values;
  values.reserve(map.size());
  for (const auto& entry : map) values.push_back(entry.second);
  return values;
}

// The keys of `map` with other values, in the order of the keys.
Value withValues(const Map& map, const Tab& values) {
  Map result = snapshot(map);
  auto value = values.begin();
  for (auto& entry : result) entry.second = *value++;
  return Value::map(std::move(result));
}

Value domain(const Call& call) {
  Tab keys;
  for (const auto& entry : call.map(0)) keys.push_back(detachedKey(entry.first));
  return Value::tab(std::move(keys));
}

Value isDefined(const Call& call) {
  if (call.size() == 2) return Value::boolean(call.map(0).contains(call[1]));
  if (call[0].is(Type::map)) return Value::function(call.callee(), {call[0]});
  return Value::boolean(!call[0].is(Type::undef));
}

Value merge(const Call& call) {
  Map result = snapshot(call.map(0));
  result.merge(snapshot(call.map(1)));
  checkSize(result.size());
  return Value::map(std::move(result));
}

Value select(const Call& call) {
  Map result = snapshot(call.map(0));
  const Value& test = call.function(1);
  const bool unary = takesOneArgument(test);
  std::erase_if(result, [&](const auto& entry) {
    const Value key = detachedKey(entry.first);
    return !(unary ? call.apply(test, {key}) : call.apply(test, {key, entry.second})).truth();
  });
  return Value::map(std::move(result));
}

Value mapValues(const Call& call) {
  Map result = snapshot(call.map(0));
  const Value& function = call.function(1);
  for (auto& entry : result) entry.second = call.apply(function, {entry.second});
  return Value::map(std::move(result));
}

Value mapKeys(const Call& call) {
  const Map source = snapshot(call.map(0));
  const Value& function = call.function(1);
  Map result;
  for (const auto& [key, value] : source) {
    result.insert_or_assign(detachedKey(call.apply(function, {detachedKey(key)})), value);
  }
  return Value::map(std::move(result));
}

Value shiftKeys(const Call& call) {
  allotObjects(call.map(0).size());
  call.number(1);
  Map result;
  for (const auto& [key, value] : call.map(0)) {
    if (key.is(Type::integer)) result.emplace(calculate(Operator::add, key, call[1]), value);
  }
  return Value::map(std::move(result));
}

Value compose(const Call& call) {
  allotObjects(call.map(0).size());
  const Map& outer = call.map(1);
  Map result;
  for (const auto& [key, value] : call.map(0)) {
    if (const auto found = outer.find(value); found != outer.end()) result.emplace(key, found->second);
  }
  return Value::map(std::move(result));
}

Value pairValues(const Call& call) {
  allotObjects(call.map(0).size());
  const Map& other = call.map(1);
  Map result;
  for (const auto& [key, value] : call.map(0)) {
    if (const auto found = other.find(key); found != other.end())
      result.emplace(detachedKey(value), found->second);
  }
  return Value::map(std::move(result));
}

Value listify(const Call& call) {
  allotObjects(call.map(0).size());
  Map result;
  for (const auto& entry : call.map(0))
    result.emplace_hint(result.end(), integerValue(result.size() + 1), entry.second);
  return Value::map(std::move(result));
}

Value concatenate(const Call& call) {
  Map result = snapshot(call.map(0));
  checkSize(result.size() + call.map(1).size());
  allotObjects(call.map(1).size());
  std::size_t next = result.size();
  for (const auto& entry : call.map(1)) {
    while (result.contains(integerValue(next))) ++next;
    result.emplace(integerValue(next++), entry.second);
  }
  return Value::map(std::move(result));
}

Value reverse(const Call& call) {
  const Tab values = valuesOf(call.map(0));
  return withValues(call.map(0), {values.rbegin(), values.rend()});
}

Value normalize(const Call& call) {
  const Value values = normalized(valuesOf(call.map(0)), 0, 1);
  return values.is(Type::tab) ? withValues(call.map(0), values.asTab()) : Value();
}

constexpr Entry mapEntries[] = {
    {"@domain(map)",
     {1},
     "A tab of the keys, in ascending order.",
     {R"(@domain(MAP{ ("oboe", 1), ("horn", 2) }))", R"(TAB["horn", "oboe"])"},
     domain},
    {"@range(map)",
     {1},
     "A tab of the values, in the order of their keys.",
     {R"(@range(MAP{ ("oboe", 1), ("horn", 2) }))", "TAB[2, 1]"},
     [](const Call& call) { return Value::tab(valuesOf(call.map(0))); }},
    {"@is_defined(map, key) or @is_defined(value)",
     {1, 2},
     "Whether the map has the key, even with undef as its value. Given one value that is not a map, whether "
     "it is other than undef.",
     {"@is_defined(MAP{ (1, 0) }, 2)", "false"},
     isDefined},
    {"@merge(a, b)",
     {2},
     "The entries of both maps. Where they share a key, `a` wins.",
     {"@merge(MAP{ (1, 5) }, MAP{ (1, 0), (2, 0) })", "MAP{ (1, 5), (2, 0) }"},
     merge},
    {"@select_map(map, test)",
     {2},
     "The entries for which `test(key, value)` holds. A test of one argument gets the key.",
     {"@select_map(MAP{ (1, 5), (7, 2) }, @<)", "MAP{ (1, 5) }"},
     select},
    {"@mapval(map, f)",
     {2},
     "The same keys, with `f` applied to each value.",
     {"@mapval(MAP{ (1, -5) }, @abs)", "MAP{ (1, 5) }"},
     mapValues},
    {"@map_val(map, f)", {2}, "An older spelling of `@mapval`.", {}, mapValues},
    {"@gshift_map(map, f)",
     {2},
     "The same values, with `f` applied to each key.",
     {"@gshift_map(MAP{ (1, 5), (2, 6) }, @*(10))", "MAP{ (10, 5), (20, 6) }"},
     mapKeys},
    {"@shift_map(map, n)",
     {2},
     "The entries with an integer key, with `n` added to that key.",
     {R"(@shift_map(MAP{ (1, 5), ("a", 6) }, 7))", "MAP{ (8, 5) }"},
     shiftKeys},
    {"@map_compose(a, b)",
     {2},
     "The map from `x` to `b(a(x))`, wherever that is defined.",
     {"@map_compose(MAP{ (1, 5), (2, 6) }, MAP{ (5, 50) })", "MAP{ (1, 50) }"},
     compose},
    {"@compose_map(a, b)",
     {2},
     "The map from `a(x)` to `b(x)`, for each key `x` of both.",
     {"@compose_map(MAP{ (1, 5), (2, 6) }, MAP{ (2, 9) })", "MAP{ (6, 9) }"},
     pairValues},
    {"@listify(map)",
     {1},
     "The same values under the keys 1, 2, 3 and so on.",
     {R"(@listify(MAP{ ("z", 5), (40, 6) }))", "MAP{ (1, 6), (2, 5) }"},
     listify},
    {"@map_concat(a, b)",
     {2},
     "The entries of `a`, then the values of `b` under the free integer keys from `@size(a)` up.",
     {"@map_concat(MAP{ (0, 5) }, MAP{ (0, 6) })", "MAP{ (0, 5), (1, 6) }"},
     concatenate},
    {"@map_reverse(map)",
     {1},
     "The same keys, with the values in the opposite order.",
     {"@map_reverse(MAP{ (1, 5), (2, 6) })", "MAP{ (1, 6), (2, 5) }"},
     reverse},
    {"@map_normalize(map)",
     {1},
     "The same keys, with the values as `@normalize` gives them.",
     {"@map_normalize(MAP{ (1, 5), (2, 9) })", "MAP{ (1, 0.0), (2, 1.0) }"},
     normalize},
};

}  // namespace

Category mapFunctions() { return {"Maps", mapEntries}; }

}  // namespace colla::engine::functions
