// The operators as functions, which can be passed and partially applied.
#include "engine/value/operators.hpp"

#include <cmath>

#include "engine/functions/entry.hpp"
#include "engine/functions/listable.hpp"

namespace colla::engine::functions {
namespace {

template <Operator op>
Value prefix(const Call& call) {
  if constexpr (isRelation(op)) {
    return Value::boolean(relate(op, call[0], call[1]));
  } else {
    return calculate(op, call[0], call[1]);
  }
}

Value both(const Call& call) {
  return Value::boolean(
      holdsForAll(Operands<2>(call), [](const Operands<2>& x) { return x[0].truth() && x[1].truth(); }));
}

Value either(const Call& call) {
  return Value::boolean(
      holdsForAll(Operands<2>(call), [](const Operands<2>& x) { return x[0].truth() || x[1].truth(); }));
}

Value approx(const Call& call) {
  const Value ratio = call.runtime().variable("$APPROX_RATIO");
  if (!ratio.isArithmetic()) fail("@approx wants a number in $APPROX_RATIO, not {}", describe(ratio.type()));
  return Value::boolean(holdsForAll(Operands<2>(call), [&ratio](const Operands<2>& pair) {
    const double x = pair.number(0);
    const double y = pair.number(1);
    return x == y || std::abs((x - y) / std::max(x, y)) < ratio.asNumber();
  }));
}

Value between(const Call& call) {
  return Value::boolean(holdsForAll(Operands<3>(call), [](const Operands<3>& x) {
    return relate(Operator::less, x[0], x[1]) && relate(Operator::less, x[1], x[2]);
  }));
}

constexpr Entry operatorEntries[] = {
    {"@+(a, b)",
     {2},
     "`a + b`. With a string on either side, joins the two as text.",
     {"@reduce(@+, [4, 5, 6])", "15"},
     prefix<Operator::add>},
    {"@-(a, b)", {2}, "`a - b`.", {"@map(@-(127), [0, 27])", "TAB[127, 100]"}, prefix<Operator::subtract>},
    {"@*(a, b)", {2}, "`a * b`.", {"@*([1, 2], 1.5)", "TAB[1.5, 3.0]"}, prefix<Operator::multiply>},
    {"@/(a, b)", {2}, "`a / b`. Two integers give an integer.", {"@/(7, 2)", "3"}, prefix<Operator::divide>},
    {"@%(a, b)",
     {2},
     "`a % b`: the remainder, with the sign of `a`.",
     {"@%(67, 12)", "7"},
     prefix<Operator::modulo>},
    {"@==(a, b)",
     {2},
     "`a == b`. An integer equals the float of the same value.",
     {"@==(3, 3.0)", "true"},
     prefix<Operator::equal>},
    {"@!=(a, b)", {2}, "`a != b`.", {"@!=([1, 2], [1, 3])", "true"}, prefix<Operator::notEqual>},
    {"@<(a, b)",
     {2},
     "`a < b`. Any two values can be compared, and a tab is compared element by element.",
     {"@<(2, [3, 4])", "true"},
     prefix<Operator::less>},
    {"@<=(a, b)", {2}, "`a <= b`.", {"@<=(2, 2.0)", "true"}, prefix<Operator::lessOrEqual>},
    {"@>(a, b)", {2}, "`a > b`.", {"@sort([2, 9, 4], @>)", "TAB[9, 4, 2]"}, prefix<Operator::greater>},
    {"@>=(a, b)", {2}, "`a >= b`.", {R"(@>=("alto", "bass"))", "false"}, prefix<Operator::greaterOrEqual>},
    {"@&&(a, b)",
     {2},
     "`a && b`, but both are always evaluated. Listable.",
     {"@&&(true, [1, 0])", "false"},
     both},
    {"@||(a, b)",
     {2},
     "`a || b`, but both are always evaluated. Listable.",
     {"@reduce(@||, [false, true, false])", "true"},
     either},
    {"@approx(x, y)",
     {2},
     "Whether `x` and `y` differ by less than `$APPROX_RATIO`, at first 0.1, times the greater one. Also "
     "written `(x ~ y)`. Listable.",
     {"@approx([440, 452], 442)", "true"},
     approx},
    {"@between(low, x, high)",
     {3},
     "Whether `low < x` and `x < high`. Also written `(x in low .. high)`. Listable.",
     {"@between(60, [64, 72], 72)", "false"},
     between},
};

}  // namespace

Category operatorFunctions() { return {"Operators", operatorEntries}; }

}  // namespace colla::engine::functions
