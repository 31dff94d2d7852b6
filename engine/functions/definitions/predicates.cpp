// What kind of value something is, and how large.
#include <algorithm>

#include "engine/functions/entry.hpp"
#include "engine/text/utf8.hpp"
#include "engine/value/conversion.hpp"
#include "engine/value/nim.hpp"

namespace colla::engine::functions {
namespace {

template <Type... types>
Value isOfType(const Call& call) {
  return Value::boolean((call[0].is(types) || ...));
}

Value isSymbol(const Call& call) { return Value::boolean(call[0].isSymbol()); }

Value isObject(const Call& call) {
  return Value::boolean(call[0].is(Type::exec) && call[0].asExec().objectType != nullptr);
}

template <typename Predicate>
bool isMapWhere(const Value& value, Predicate holds) {
  if (!value.is(Type::map)) return false;
  spend(std::ssize(value.asMap()));
  return std::all_of(value.asMap().begin(), value.asMap().end(), holds);
}

bool hasIntegerKeys(const Value& value) {
  return isMapWhere(value, [](const auto& entry) { return entry.first.is(Type::integer); });
}

bool isList(const Value& value) {
  if (!hasIntegerKeys(value)) return false;
  const Map& map = value.asMap();
  if (map.empty()) return true;
  const std::int64_t first = map.begin()->first.asInteger();
  return (first == 0 || first == 1) && map.rbegin()->first.asInteger() == first + std::ssize(map) - 1;
}

bool isVector(const Value& value) {
  return isList(value) && isMapWhere(value, [](const auto& entry) { return entry.second.isNumber(); });
}

template <bool (*holds)(const Value&)>
Value test(const Call& call) {
  return Value::boolean(holds(call[0]));
}

bool isEmpty(const Value& value) {
  return (value.is(Type::tab) || value.is(Type::map) || value.is(Type::string)) && !value.truth();
}

Value sizeOf(const Call& call) {
  const Value& value = call[0];
  if (value.is(Type::tab)) return integerValue(value.asTab().size());
  if (value.is(Type::map)) return integerValue(value.asMap().size());
  if (value.is(Type::string)) {
    spendOnText(value.asString().size());
    return integerValue(utf8::countCharacters(value.asString()));
  }
  if (!value.is(Type::nim)) return Value::integer(-1 - static_cast<int>(value.type()));
  std::size_t most = 0;
  for (const Nim::Component& component : value.asNim().components) {
    spend();
    most = std::max(most, component.segments.size());
  }
  return integerValue(most);
}

std::size_t nestingOf(const Value& value, int depth) {
  descend(depth);
  if (!value.is(Type::tab)) return 0;
  std::size_t deepest = 0;
  for (const Value& item : value.asTab()) deepest = std::max(deepest, nestingOf(item, depth + 1));
  return deepest + 1;
}

Value dimension(const Call& call) {
  return integerValue(call[0].is(Type::nim) ? call[0].asNim().components.size() : nestingOf(call[0], 0));
}

bool hasShape(const Value& value, std::span<const Value> sizes) {
  spend();
  if (!value.is(Type::tab)) return sizes.empty();
  const Tab& items = value.asTab();
  return !sizes.empty() && std::ssize(items) == sizes[0].asInteger() &&
         std::all_of(items.begin(), items.end(),
                     [sizes](const Value& item) { return hasShape(item, sizes.subspan(1)); });
}

Value shape(const Call& call) {
  Tab sizes;
  for (const Value* level = &call[0]; level->is(Type::tab); level = level->asTab().data()) {
    descend(static_cast<int>(sizes.size()));
    sizes.push_back(integerValue(level->asTab().size()));
    if (level->asTab().empty()) break;
  }
  return !sizes.empty() && hasShape(call[0], sizes) ? Value::tab(std::move(sizes)) : Value::integer(0);
}

constexpr Entry predicateEntries[] = {
    {"@is_undef(value)",
     {1},
     "Whether the value is undef.",
     {"@is_undef(@last([]))", "true"},
     isOfType<Type::undef>},
    {"@is_bool(value)",
     {1},
     "Whether the value is `true` or `false`.",
     {"@is_bool(1)", "false"},
     isOfType<Type::boolean>},
    {"@is_int(value)",
     {1},
     "Whether the value is an integer.",
     {"@is_int(2.0)", "false"},
     isOfType<Type::integer>},
    {"@is_float(value)",
     {1},
     "Whether the value is a float.",
     {"@is_float(2.0)", "true"},
     isOfType<Type::real>},
    {"@is_numeric(value)",
     {1},
     "Whether the value is an integer or a float.",
     {R"(@map(@is_numeric, [1, 0.5, "1"]))", "TAB[true, true, false]"},
     isOfType<Type::integer, Type::real>},
    {"@is_string(value)",
     {1},
     "Whether the value is a string or a symbol.",
     {R"(@is_string("coda"))", "true"},
     isOfType<Type::string>},
    {"@is_symbol(value)",
     {1},
     "Whether the value is a string that was written as a bare word.",
     {R"(@is_symbol("coda"))", "false"},
     isSymbol},
    {"@is_tab(value)", {1}, "Whether the value is a tab.", {"@is_tab([])", "true"}, isOfType<Type::tab>},
    {"@is_map(value)", {1}, "Whether the value is a map.", {"@is_map([])", "false"}, isOfType<Type::map>},
    {"@is_nim(value)",
     {1},
     "Whether the value is a nim.",
     {"@is_nim(NIM{ 0 0, 1 1 })", "true"},
     isOfType<Type::nim>},
    {"@is_interpolatedmap(value)",
     {1},
     "An older name of `@is_nim`.",
     {"@is_interpolatedmap(MAP{ (0, 1) })", "false"},
     isOfType<Type::nim>},
    {"@is_fct(value)",
     {1},
     "Whether the value is a function, predefined or not, or a partial application.",
     {"@is_fct(@pow(2))", "true"},
     isOfType<Type::function>},
    {"@is_function(value)",
     {1},
     "Whether the value is a function, a map or a nim, all of which can be applied.",
     {"@is_function(MAP{ (0, 1) })", "true"},
     isOfType<Type::function, Type::map, Type::nim>},
    {"@is_proc(value)",
     {1},
     "Whether the value is the definition of a process or of an object.",
     {},
     isOfType<Type::process>},
    {"@is_exec(value)",
     {1},
     "Whether the value is an instance of an action, running or over.",
     {},
     isOfType<Type::exec>},
    {"@is_obj(value)", {1}, "Whether the value is an instance of an object.", {}, isObject},
    {"@is_obj_NAME(value)",
     {1},
     "Whether the value is an instance of `obj::NAME`. Each `@obj_def` brings its own.",
     {}},
    {"@is_integer_indexed(value)",
     {1},
     "Whether the value is a map whose keys are all integers.",
     {"@is_integer_indexed(MAP{ (4, 0), (9, 0) })", "true"},
     test<hasIntegerKeys>},
    {"@is_list(value)",
     {1},
     "Whether the value is a map whose keys count up from 0 or from 1 with no gap.",
     {"@is_list(MAP{ (1, 0), (3, 0) })", "false"},
     test<isList>},
    {"@is_vector(value)",
     {1},
     "Whether the value satisfies `@is_list` and holds only numbers.",
     {"@is_vector(MAP{ (1, 0.5), (2, 7) })", "true"},
     test<isVector>},
    {"@empty(value)",
     {1},
     "Whether the value is a tab, a map or a string with nothing in it.",
     {R"(@map(@empty, [[], "", 0]))", "TAB[true, true, false]"},
     test<isEmpty>},
    {"@size(value)",
     {1},
     "The number of elements of a tab, entries of a map, characters of a string, or breakpoints of a nim "
     "after its starting point. Any other value gives a negative number that depends on its type alone.",
     {R"(@size("flûte"))", "5"},
     sizeOf},
    {"@dim(value)",
     {1},
     "How deep tabs are nested in it, or the number of components of a nim. Otherwise 0.",
     {"@dim([1, [2, [3]]])", "3"},
     dimension},
    {"@shape(value)",
     {1},
     "The size of a nested tab at each level, or 0 if it is ragged or not a tab.",
     {"@shape([[1, 2, 3], [4, 5, 6]])", "TAB[2, 3]"},
     shape},
    {"@copy(value)",
     {1},
     "A copy that shares no tab, map or nim with the original, at any depth.",
     {"@copy([1, [2]])", "TAB[1, TAB[2]]"},
     [](const Call& call) { return deepCopy(call[0]); }},
};

}  // namespace

Category predicateFunctions() { return {"Types and sizes", predicateEntries}; }

}  // namespace colla::engine::functions
