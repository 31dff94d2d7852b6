// What the functions on tabs, strings and maps have in common.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "engine/functions/call.hpp"

namespace colla::engine::functions {

// The bytes of the character that starts at `at`, cut as the engine's indexing cuts them.
std::string_view characterAt(std::string_view text, std::size_t at);
Tab charactersOf(std::string_view text);
// Checks the size of new text and pays for it.
Value textValue(std::string text);

// Argument `i`, a tab or a string, as a tab: the tab itself, or the string's characters.
Value sequence(const Call& call, std::size_t i);
// A new tab of `items` or, when `model` is a string, the items joined.
Value sameKind(const Value& model, Tab items);

// Copies to walk through while score code runs, which may change the original.
Tab snapshot(const Tab& items);
Map snapshot(const Map& entries);

// A key on its way into or out of a map. Were it shared, a change to it would disorder the map.
Value detachedKey(const Value& key);

// A stable sort that ends, and stays in bounds, whatever `before` answers.
Tab sorted(const Tab& items, const std::function<bool(const Value&, const Value&)>& before = ValueLess());

// Whether applying `function` to two arguments would give it one too many.
bool takesOneArgument(const Value& function);

// The numbers in `items`, stretched to span `low` to `high`. Undef if one is not a number.
Value normalized(const Tab& items, double low, double high);

}  // namespace colla::engine::functions
