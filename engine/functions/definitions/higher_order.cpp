// Functions that run another over a tab. They walk a copy, since that other may change the tab.
#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"

namespace colla::engine::functions {
namespace {

struct Walk {
  Value function;
  Tab items;
};

// The manual gives the two arguments in both orders.
Walk walkOf(const Call& call) {
  const std::size_t tab = call[0].is(Type::tab) ? 0 : 1;
  return {call.function(1 - tab), snapshot(call.tab(tab))};
}

Value map(const Call& call) {
  Walk walk = walkOf(call);
  for (Value& item : walk.items) item = call.apply(walk.function, {item});
  return Value::tab(std::move(walk.items));
}

Value reduce(const Call& call) {
  const Walk walk = walkOf(call);
  if (walk.items.empty()) return {};
  Value total = walk.items[0];
  for (const Value& item : std::span(walk.items).subspan(1)) total = call.apply(walk.function, {total, item});
  return total;
}

Value scan(const Call& call) {
  Walk walk = walkOf(call);
  Tab& items = walk.items;
  if (items.empty()) return {};
  for (std::size_t i = 1; i < items.size(); ++i)
    items[i] = call.apply(walk.function, {items[i - 1], items[i]});
  return Value::tab(std::move(items));
}

constexpr Entry higherOrderEntries[] = {
    {"@map(f, tab) or @map(tab, f)",
     {2},
     "A tab of `f` applied to each element.",
     {"@map(@+(12), [60, 64])", "TAB[72, 76]"},
     map},
    {"@reduce(f, tab) or @reduce(tab, f)",
     {2},
     "The elements combined by `f` from left to right. One element gives itself, and none gives undef.",
     {"@reduce([20, 3, 2], @-)", "15"},
     reduce},
    {"@scan(f, tab) or @scan(tab, f)",
     {2},
     "A tab of the running results of `@reduce`. An empty tab gives undef.",
     {"@scan(@+, [1, 0.5, 2])", "TAB[1, 1.5, 3.5]"},
     scan},
};

}  // namespace

Category higherOrderFunctions() { return {"Applying a function to a tab", higherOrderEntries}; }

}  // namespace colla::engine::functions
