// Properties that a few examples cannot show: distributions, error bounds and orders.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/value/conversion.hpp"
#include "engine/value/nim.hpp"
#include "tests/functions/bare_runtime.hpp"

namespace colla::engine {
namespace {

Value real(double x) { return Value::real(x); }

TEST(Generators, HaveTheMeanAndVarianceOfTheirDistribution) {
  struct Case {
    const char* name;
    Tab parameters;
    double mean;
    double variance;
  };
  constexpr int draws = 40'000;
  BareRuntime runtime;
  for (const Case& c : std::vector<Case>{{"@rnd_bernoulli", {real(0.3)}, 0.3, 0.21},
                                         {"@rnd_binomial", {real(20), real(0.25)}, 5, 3.75},
                                         {"@rnd_exponential", {real(4)}, 0.25, 0.0625},
                                         {"@rnd_gamma", {real(3)}, 3, 3},
                                         {"@rnd_gamma", {real(0.5)}, 0.5, 0.5},
                                         {"@rnd_geometric", {real(0.2)}, 4, 20},
                                         {"@rnd_normal", {real(-2), real(3)}, -2, 9},
                                         {"@rnd_uniform_float", {real(2), real(8)}, 5, 3},
                                         {"@rnd_uniform_int", {real(-1), real(3)}, 1, 2}}) {
    const Value generator = runtime.call(c.name, c.parameters);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < draws; ++i) {
      const double x = runtime.apply(generator, {}).asNumber();
      sum += x;
      squares += (x - c.mean) * (x - c.mean);
    }
    EXPECT_NEAR(sum / draws, c.mean, 4 * std::sqrt(c.variance / draws)) << c.name;
    EXPECT_NEAR(squares / draws, c.variance, 0.08 * c.variance) << c.name;
  }
}

TEST(Random, FollowsFromTheSeedAlone) {
  const auto drawn = [](std::uint64_t seed) {
    BareRuntime runtime;
    runtime.random.seed(seed);
    return toSource(Value::tab({runtime.call("@random", {}), runtime.call("@rand_int", {real(1e9)}),
                                runtime.apply(runtime.call("@rnd_normal", {real(0), real(1)}), {})}));
  };
  EXPECT_EQ(drawn(7), drawn(7));
  EXPECT_NE(drawn(7), drawn(8));
}

TEST(Scramble, ReachesEveryOrder) {
  BareRuntime runtime;
  std::set<std::string> orders;
  for (int i = 0; i < 500; ++i) orders.insert(runtime.call("@scramble", {Value::string("abcd")}).asString());
  EXPECT_EQ(orders.size(), 24);
}

TEST(Sputter, RepeatsWithTheGivenProbability) {
  BareRuntime runtime;
  const Value result = runtime.call("@sputter", {runtime.call("@iota", {real(3)}), real(0.7), real(10'000)});
  int repeats = 0;
  for (std::size_t i = 1; i < result.asTab().size(); ++i) {
    const std::int64_t step = (result.asTab()[i].asInteger() - result.asTab()[i - 1].asInteger() + 3) % 3;
    ASSERT_LE(step, 1);
    repeats += step == 0 ? 1 : 0;
  }
  EXPECT_NEAR(repeats, 7000, 200);
}

TEST(Permute, CountsInDictionaryOrder) {
  BareRuntime runtime;
  std::string expected = "abcde";
  for (int rank = 0; rank < 130; ++rank) {
    EXPECT_EQ(runtime.call("@permute", {Value::string("dbeac"), Value::integer(rank)}).asString(), expected);
    std::next_permutation(expected.begin(), expected.end());
  }
}

TEST(Sort, AgreesWithTheStandardSortAtEverySize) {
  BareRuntime runtime;
  for (std::size_t size = 0; size < 70; ++size) {
    Tab items;
    // An integer and the float of the same value tie, and print apart.
    for (std::size_t i = 0; i < size; ++i) {
      const auto n = static_cast<int>(runtime.random() % 9);
      items.push_back(i % 2 == 0 ? Value::integer(n) : real(n));
    }
    const Value result = runtime.call("@sort", {Value::tab(items), predefined("@<")});
    std::stable_sort(items.begin(), items.end(), ValueLess());
    EXPECT_EQ(toText(result), toText(Value::tab(items)));
  }
}

TEST(Linearize, StaysWithinItsToleranceForEveryInterpolation) {
  BareRuntime runtime;
  for (const std::string shape :
       {"quad", "cubic", "quart", "quint", "exp", "sine", "circ", "back", "bounce", "elastic"}) {
    for (const char* side : {"_in", "_out", "_in_out"}) {
      Nim nim = Nim::startingAt(real(-1), real(2));
      nim.append({}, real(3), real(10), Value::string(shape + side));
      nim.append(real(-4), real(1), real(0), Value::string(shape + side));
      for (const double tolerance : {1.0, 0.02}) {
        const Value lines = runtime.call("@linearize", {Value::nim(nim), real(tolerance)});
        double worst = 0;
        for (int i = 0; i <= 5000; ++i) {
          const double x = -1.5 + i * 0.001;
          worst = std::max(worst, std::abs(lines.asNim().components[0].at(x) - nim.components[0].at(x)));
        }
        EXPECT_LE(worst, tolerance) << shape << side;
        EXPECT_LT(lines.asNim().components[0].segments.size(), 400) << shape << side;
      }
    }
  }
}

}  // namespace
}  // namespace colla::engine
