// Special forms on a variable's past. The compiler builds them; only their documentation is here.
#include "engine/functions/entry.hpp"

namespace colla::engine::functions {
namespace {

constexpr Entry historyEntries[] = {
    {"@date([n#]:$x)", {1}, "When that past value was assigned, in seconds."},
    {"@rdate([n#]:$x)", {1}, "When that past value was assigned, in beats."},
    {"@history_length($x)", {1}, "How many values the variable can remember."},
    {"@tab_history($x)", {1}, "A tab of the remembered values, from the present one backwards."},
    {"@tab_history_date($x)", {1}, "A tab of the remembered values' dates in seconds."},
    {"@tab_history_rdate($x)", {1}, "A tab of the remembered values' dates in beats."},
    {"@map_history($x)",
     {1},
     "A map of the remembered values: key 0 has the present one, key 1 the one before."},
    {"@map_history_date($x)", {1}, "A map of the remembered values' dates in seconds."},
    {"@map_history_rdate($x)", {1}, "A map of the remembered values' dates in beats."},
    {"@plot($x, ...)",
     {1, many},
     "Sends the histories of variables to the clients as a plot against seconds."},
    {"@rplot($x, ...)", {1, many}, "As `@plot`, against beats."},
};

}  // namespace

Category historyFunctions() { return {"Variables' histories", historyEntries}; }

}  // namespace colla::engine::functions
