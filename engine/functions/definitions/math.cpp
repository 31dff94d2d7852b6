// Functions of numbers.
#include <cmath>

#include "engine/functions/entry.hpp"
#include "engine/functions/listable.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine::functions {
namespace {

Value absolute(const Operands<1>& x) {
  if (x[0].is(Type::real)) return Value::real(std::abs(x[0].asReal()));
  const bool negative = x.number(0) < 0;
  return Value::integer(
      calculateIntegers(negative ? Operator::subtract : Operator::add, 0, x[0].asInteger()));
}

// A float stays a float, so that @round($x * 100) / 100 is no integer division. Adding 0 clears -0.
template <double (*round)(double)>
Value rounded(const Operands<1>& x) {
  return x[0].is(Type::integer) ? x[0] : Value::real(round(x.number(0)) + 0.0);
}

template <double (*function)(double, double)>
Value ofTwoReals(const Operands<2>& x) {
  return Value::real(function(x.number(0), x.number(1)));
}

bool isBelow(const Value& a, const Value& b) {
  return a.isArithmetic() && b.isArithmetic() ? relate(Operator::less, a, b) : compare(a, b) < 0;
}

Value least(const Call& call) { return call[isBelow(call[1], call[0]) ? 1 : 0]; }
Value greatest(const Call& call) { return call[isBelow(call[0], call[1]) ? 1 : 0]; }

constexpr Entry mathEntries[] = {
    {"@abs(x)",
     {1},
     "`x` without its sign. Listable.",
     {"@abs([-3, 2, -0.5])", "TAB[3, 2, 0.5]"},
     listable<1, absolute>},
    {"@floor(x)",
     {1},
     "`x` rounded down. A float stays a float. Listable.",
     {"@floor([2.7, -2.1, 4])", "TAB[2.0, -3.0, 4]"},
     listable<1, rounded<std::floor>>},
    {"@ceil(x)",
     {1},
     "`x` rounded up. A float stays a float. Listable.",
     {"@ceil([2.1, -0.7])", "TAB[3.0, 0.0]"},
     listable<1, rounded<std::ceil>>},
    {"@round(x)",
     {1},
     "The nearest whole number, with halves going away from zero. A float stays a float. Listable.",
     {"@round([2.4, 2.5, -2.5])", "TAB[2.0, 3.0, -3.0]"},
     listable<1, rounded<std::round>>},
    {"@min(a, b)",
     {2},
     "The lesser of any two values, in the order that `@sort` uses.",
     {"@min(130, 127)", "127"},
     least},
    {"@max(a, b)",
     {2},
     "The greater of any two values, in the order that `@sort` uses.",
     {"@map(@max(0), [-4, 0.5])", "TAB[0, 0.5]"},
     greatest},
    {"@sqrt(x)", {1}, "The square root. Listable.", {"@sqrt(6.25)", "2.5"}, listableReal<std::sqrt>},
    {"@pow(x, y)",
     {2},
     "`x` to the power `y`, as a float. Listable.",
     {"@pow(2, [3, -1])", "TAB[8.0, 0.5]"},
     listable<2, ofTwoReals<std::pow>>},
    {"@exp(x)", {1}, "e to the power `x`. Listable.", {"@exp(1)", "2.71828"}, listableReal<std::exp>},
    {"@log(x)", {1}, "The natural logarithm. Listable.", {"@log(10)", "2.30259"}, listableReal<std::log>},
    {"@log2(x)", {1}, "The logarithm in base 2. Listable.", {"@log2(32)", "5.0"}, listableReal<std::log2>},
    {"@log10(x)",
     {1},
     "The logarithm in base 10. Listable.",
     {"20 * @log10(0.1)", "-20.0"},
     listableReal<std::log10>},
    {"@sin(x)",
     {1},
     "The sine of an angle in radians. Listable.",
     {"@sin(1)", "0.841471"},
     listableReal<std::sin>},
    {"@cos(x)",
     {1},
     "The cosine of an angle in radians. Listable.",
     {"@cos(1)", "0.540302"},
     listableReal<std::cos>},
    {"@tan(x)",
     {1},
     "The tangent of an angle in radians. Listable.",
     {"@tan(1)", "1.55741"},
     listableReal<std::tan>},
    {"@asin(x)",
     {1},
     "The angle whose sine is `x`. Listable.",
     {"@asin(1)", "1.5708"},
     listableReal<std::asin>},
    {"@acos(x)",
     {1},
     "The angle whose cosine is `x`. Listable.",
     {"@acos(-1)", "3.14159"},
     listableReal<std::acos>},
    {"@atan(x)",
     {1},
     "The angle whose tangent is `x`. Listable.",
     {"@atan(1)", "0.785398"},
     listableReal<std::atan>},
    {"@atan2(y, x)",
     {2},
     "The angle of the point (`x`, `y`), from -π to π. Listable.",
     {"@atan2(1, -1)", "2.35619"},
     listable<2, ofTwoReals<std::atan2>>},
    {"@sinh(x)", {1}, "The hyperbolic sine. Listable.", {"@sinh(1)", "1.1752"}, listableReal<std::sinh>},
    {"@cosh(x)", {1}, "The hyperbolic cosine. Listable.", {"@cosh(1)", "1.54308"}, listableReal<std::cosh>},
    {"@tanh(x)", {1}, "The hyperbolic tangent. Listable.", {"@tanh(1)", "0.761594"}, listableReal<std::tanh>},
};

}  // namespace

Category mathFunctions() { return {"Mathematics", mathEntries}; }

}  // namespace colla::engine::functions
