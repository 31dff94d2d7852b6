// Random numbers. The distributions are written out because the standard library's differ between
// systems, and one seed must give one trace everywhere.
#include <cmath>
#include <numbers>

#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/functions/table.hpp"

namespace colla::engine::functions {
namespace {

using Bits = std::mt19937_64;

// From 0 up to 1, which is left out.
double unit(Bits& bits) { return static_cast<double>(bits() >> 11) * 0x1p-53; }

// From 0 to `most`, both included.
std::uint64_t upTo(Bits& bits, std::uint64_t most) {
  if (most == UINT64_MAX) return bits();
  const std::uint64_t count = most + 1;
  const std::uint64_t uneven = (0 - count) % count;
  std::uint64_t draw = bits();
  while (draw < uneven) draw = bits();
  return draw % count;
}

double standardExponential(Bits& bits) { return -std::log1p(-unit(bits)); }

double standardNormal(Bits& bits) {
  const double radius = std::sqrt(2 * standardExponential(bits));
  return radius * std::cos(2 * std::numbers::pi * unit(bits));
}

// Marsaglia and Tsang's method.
double standardGamma(Bits& bits, double shape) {
  if (shape < 1) {
    const double boosted = standardGamma(bits, shape + 1);
    return boosted * std::pow(unit(bits), 1 / shape);
  }
  const double d = shape - 1.0 / 3;
  for (;;) {
    spend();
    const double x = standardNormal(bits);
    const double v = std::pow(1 + x / (3 * std::sqrt(d)), 3);
    if (v > 0 && -standardExponential(bits) < x * x / 2 + d * (1 - v + std::log(v))) return d * v;
  }
}

double probability(const Call& call, std::size_t i) {
  call.require(call.number(i) >= 0 && call.number(i) <= 1, i, "a probability from 0 to 1");
  return call.number(i);
}

double positive(const Call& call, std::size_t i) {
  call.require(call.finite(i) > 0, i, "a number above 0");
  return call.number(i);
}

// Each distribution checks its parameters and returns what draws from it.

auto bernoulli(const Call& call) {
  return [p = probability(call, 0)](Bits& bits) { return Value::boolean(unit(bits) < p); };
}

auto binomial(const Call& call) {
  return [trials = call.count(0), p = probability(call, 1)](Bits& bits) {
    allot(trials);
    std::size_t successes = 0;
    for (std::size_t i = 0; i < trials; ++i) successes += unit(bits) < p ? 1 : 0;
    return integerValue(successes);
  };
}

auto exponential(const Call& call) {
  return [rate = positive(call, 0)](Bits& bits) { return Value::real(standardExponential(bits) / rate); };
}

auto gamma(const Call& call) {
  return [shape = positive(call, 0)](Bits& bits) { return Value::real(standardGamma(bits, shape)); };
}

auto geometric(const Call& call) {
  positive(call, 0);
  return [p = probability(call, 0)](Bits& bits) {
    const double failures = standardExponential(bits) / -std::log1p(-p);
    return Value::integer(static_cast<std::int64_t>(std::min(failures, 0x1p62)));
  };
}

auto normal(const Call& call) {
  call.require(call.finite(1) >= 0, 1, "0 or more");
  return [mean = call.finite(0), deviation = call.number(1)](Bits& bits) {
    return Value::real(mean + deviation * standardNormal(bits));
  };
}

auto uniformFloat(const Call& call) {
  return [a = call.finite(0), b = call.finite(1)](Bits& bits) {
    return Value::real(std::lerp(a, b, unit(bits)));
  };
}

auto uniformInteger(const Call& call) {
  const std::int64_t a = call.integer(0);
  const std::int64_t b = call.integer(1);
  return [low = static_cast<std::uint64_t>(std::min(a, b)),
          high = static_cast<std::uint64_t>(std::max(a, b))](Bits& bits) {
    return Value::integer(static_cast<std::int64_t>(low + upTo(bits, high - low)));
  };
}

// A generator is a function with all its arguments bound. It bears the name of the function that
// made it, so it prints, and is saved, as the call that makes it again.
template <auto distribution>
Value generator(const Call& call) {
  distribution(call);
  static const Predefined draw(call.name(), {call.callee().maxArgs},
                               [](const Call& bound) { return distribution(bound)(bound.runtime().random); });
  return Value::function(draw, {call.args().begin(), call.args().end()});
}

Value misspeltBernoulli(const Call& call) {
  return findPredefined("@rnd_bernoulli")->call(call.runtime(), call.args());
}

Value randomReal(const Call& call) {
  const double limit = call.size() == 0 ? 1 : call.number(0);
  return Value::real(limit * unit(call.runtime().random));
}

Value randomInteger(const Call& call) {
  call.require(call.integer(0) >= 1, 0, "1 or more");
  return integerValue(upTo(call.runtime().random, static_cast<std::uint64_t>(call.integer(0) - 1)));
}

Value scramble(const Call& call) {
  Tab items = snapshot(sequence(call, 0).asTab());
  for (std::size_t left = items.size(); left > 1; --left) {
    std::swap(items[left - 1], items[upTo(call.runtime().random, left - 1)]);
  }
  return sameKind(call[0], std::move(items));
}

Value sputter(const Call& call) {
  const Tab& items = call.tab(0);
  const double stay = probability(call, 1);
  const std::size_t size = call.count(2);
  allot(size);
  Tab result;
  for (std::size_t at = 0; result.size() < size && !items.empty();) {
    result.push_back(items[at]);
    if (unit(call.runtime().random) >= stay) at = (at + 1) % items.size();
  }
  return Value::tab(std::move(result));
}

constexpr Entry randomEntries[] = {
    {"@random([limit])", {0, 1}, "A float from 0 up to `limit`, or up to 1.", {}, randomReal},
    {"@rand([limit])", {0, 1}, "The same as `@random`.", {}, randomReal},
    {"@rand_int(n)", {1}, "An integer from 0 to `n - 1`.", {"@rand_int(1)", "0"}, randomInteger},
    {"@scramble(sequence)",
     {1},
     "A new tab or string with the same elements in a random order.",
     {"@sort(@scramble([1, 2, 3]))", "TAB[1, 2, 3]"},
     scramble},
    {"@sputter(tab, p, n)",
     {3},
     "`n` elements read in a circle from the start of `tab`, where each is repeated with probability `p`.",
     {"@sputter([7, 8], 0, 5)", "TAB[7, 8, 7, 8, 7]"},
     sputter},
    {"@rnd_bernoulli(p)",
     {1},
     "A generator of booleans that are true with probability `p`.",
     {"@rnd_bernoulli(1)()", "true"},
     generator<bernoulli>},
    {"@rnd_bernouilli(p)",
     {1},
     "An older spelling of `@rnd_bernoulli`.",
     {"@rnd_bernouilli(0)()", "false"},
     misspeltBernoulli},
    {"@rnd_binomial(trials, p)",
     {2},
     "A generator of the number of successes in `trials` tries of probability `p`.",
     {"@rnd_binomial(6, 1)()", "6"},
     generator<binomial>},
    {"@rnd_exponential(rate)",
     {1},
     "A generator of exponentially distributed floats, with mean `1 / rate`.",
     {},
     generator<exponential>},
    {"@rnd_gamma(shape)",
     {1},
     "A generator of floats from the gamma distribution of scale 1.",
     {},
     generator<gamma>},
    {"@rnd_geometric(p)",
     {1},
     "A generator of the number of failures before a first success of probability `p`.",
     {"@rnd_geometric(1)()", "0"},
     generator<geometric>},
    {"@rnd_normal(mean, deviation)",
     {2},
     "A generator of normally distributed floats.",
     {},
     generator<normal>},
    {"@rnd_uniform_float(a, b)",
     {2},
     "A generator of floats spread evenly from `a` up to `b`.",
     {},
     generator<uniformFloat>},
    {"@rnd_uniform_int(a, b)",
     {2},
     "A generator of integers from `a` to `b`, both included.",
     {"@rnd_uniform_int(4, 4)()", "4"},
     generator<uniformInteger>},
};

}  // namespace

Category randomFunctions() {
  return {
      "Random numbers", randomEntries,
      "All draw from the run's one seeded source, so a seed always gives the same piece. A generator is a\n"
      "function of no arguments: after `$die := @rnd_uniform_int(1, 6)`, each `$die()` is a new throw."};
}

}  // namespace colla::engine::functions
