// Whatever it is given, a function returns a sound value, fails, or runs out of steps.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "engine/value/conversion.hpp"
#include "engine/value/nim.hpp"
#include "tests/functions/bare_runtime.hpp"

namespace colla::engine {
namespace {

constexpr std::int64_t stepsPerCall = 20'000;

struct Scripted final : Callable {
  using Body = std::function<Value(Runtime&)>;

  explicit Scripted(Body what) : body(std::move(what)) {
    name = "@scripted";
    maxArgs = 2;
  }
  Value call(Runtime& runtime, std::span<const Value>) const override { return body(runtime); }

  Body body;
};

Value integer(std::int64_t n) { return Value::integer(n); }
Value real(double x) { return Value::real(x); }

Value integers(std::initializer_list<std::int64_t> numbers) {
  Tab items;
  for (const std::int64_t n : numbers) items.push_back(integer(n));
  return Value::tab(std::move(items));
}

Value nimOf(double x0, std::initializer_list<std::array<double, 2>> steps, const char* easing = "linear") {
  Nim nim = Nim::startingAt(real(x0), real(0));
  for (const auto& step : steps) nim.append({}, real(step[0]), real(step[1]), Value::string(easing));
  return Value::nim(std::move(nim));
}

void expectSound(const Value& value) {
  if (!value.is(Type::nim)) return;
  ASSERT_FALSE(value.asNim().components.empty());
  for (const Nim::Component& component : value.asNim().components) {
    double x = component.x0;
    for (const Nim::Segment& segment : component.segments)
      ASSERT_LE(std::exchange(x, segment.x1), segment.x1);
  }
}

class AwkwardArguments : public testing::Test {
 protected:
  using Picks = std::vector<std::size_t>;

  AwkwardArguments() {
    addScalars();
    addContainers();
    addFunctions();
  }

  // Makes its arguments anew, since a call may change them. True if the call gave a value.
  bool survives(const Callable& function, const Picks& picks) {
    stepsLeft = INT64_MAX;
    args_.clear();
    for (const std::size_t pick : picks) args_.push_back(makers_[pick]());
    stepsLeft = stepsPerCall;
    try {
      expectSound(function.call(runtime_, args_));
      return true;
    } catch (const Fault& fault) {
      EXPECT_FALSE(fault.text.empty()) << function.name;
    } catch (const Overrun&) {
    }
    return false;
  }

  std::size_t kinds() const { return makers_.size(); }

 private:
  void addScalars() {
    const auto add = [this](const Value& value) { makers_.emplace_back([value] { return value; }); };
    for (const Value& value : {Value(), Value::boolean(true), Value::exec(), Value::process(failing_)})
      add(value);
    for (const std::int64_t n : {0, 1, 2, -1, 1 << 24}) add(integer(n));
    for (const std::int64_t n : {INT64_MAX, INT64_MIN}) add(integer(n));
    for (const double x : {0.5, 1e-300, 1e308, -HUGE_VAL, std::nan("")}) add(real(x));
    for (const char* text : {"", "é/a", "\x80\xff\xe2", "(a*)*|", "$x := \"\\", "/*", "quad", "C4"})
      add(Value::string(text));
  }

  void addContainers() {
    const Value nan = real(std::nan(""));
    makers_.insert(
        makers_.end(),
        {
            [] { return Value::tab(); },
            [] {
              return integers({2, 0, 1});
            },
            [] {
              return integers({INT64_MAX, -1, 1 << 24});
            },
            [] {
              return integers({4000, 4000, 4000});
            },
            [] { return Value::tab(Tab(40, integer(1))); },
            [nan] {
              return Value::tab({nan, Value::string("x"), {}, Value::tab(), integers({1, 2})});
            },
            [this] { return holdingItself({}); },
            [this] { return holdingItself({predefined("@reduce")}); },
            [] {
              Value doubling = integers({1});
              for (int i = 0; i < 60; ++i) doubling = Value::tab({doubling, doubling});
              return doubling;
            },
            [] { return Value::map(); },
            [nan] {
              return Value::map({{integer(INT64_MAX), nan}, {integer(0), integer(0)}, {integers({1}), {}}});
            },
            [this] {
              Value map = Value::map();
              return runtime_.call("@add_pair", {map, integer(0), map});
            },
            [] { return nimOf(0, {}); },
            [] {
              return nimOf(0, {{0, 5}, {1, 2}, {0, 3}, {2, 1}, {0, 0}}, "elastic");
            },
            [] {
              return nimOf(-1e308, {{1e308, 1e308}, {1e308, -1e308}});
            },
            [] {
              return nimOf(-HUGE_VAL, {{1, HUGE_VAL}});
            },
            [this] {
              return runtime_.call("@aggregate", {nimOf(0, {{1, 1}}), nimOf(-3, {{1, 2}, {9, 0}}, "bounce")});
            },
        });
  }

  void addFunctions() {
    for (const Scripted* script : {&failing_, &fickle_, &emptying_, &growing_}) {
      makers_.emplace_back([script] { return Value::function(*script); });
    }
    for (const char* name : {"@reduce", "@push_back", "@<="})
      makers_.emplace_back([name] { return predefined(name); });
  }

  Value holdingItself(Tab before) {
    const Value tab = Value::tab(std::move(before));
    return runtime_.call("@push_back", {tab, tab});
  }

  Value resizeArguments(std::size_t size) {
    for (const Value& arg : args_) {
      if (arg.is(Type::tab)) arg.asTab() = Tab(size);
      if (arg.is(Type::map)) arg.asMap().clear();
    }
    return Value::boolean(size == 0);
  }

  Scripted failing_{[](Runtime&) -> Value { fail("on purpose"); }};
  Scripted fickle_{[](Runtime& runtime) { return Value::boolean(runtime.random() % 4 != 0); }};
  Scripted emptying_{[this](Runtime&) { return resizeArguments(0); }};
  Scripted growing_{[this](Runtime&) { return resizeArguments(100); }};
  BareRuntime runtime_;
  std::vector<std::function<Value()>> makers_;
  Tab args_;
};

TEST_F(AwkwardArguments, OneAtATime) {
  for (const Callable* function : predefinedFunctions()) {
    SCOPED_TRACE(function->name);
    if (function->minArgs == 0) survives(*function, {});
    if (function->minArgs > 1 || function->maxArgs < 1) continue;
    for (std::size_t a = 0; a < kinds(); ++a) survives(*function, {a});
  }
}

TEST_F(AwkwardArguments, InEveryPair) {
  for (const Callable* function : predefinedFunctions()) {
    SCOPED_TRACE(function->name);
    if (function->minArgs > 2 || function->maxArgs < 2) continue;
    int values = 0;
    for (std::size_t a = 0; a < kinds(); ++a) {
      for (std::size_t b = 0; b < kinds(); ++b) values += survives(*function, {a, b}) ? 1 : 0;
    }
    // Otherwise the type checks would be all that was tested. These two refuse any two arguments.
    EXPECT_EQ(values == 0, function->name == "@normalize" || function->name == "@dumpvar");
  }
}

// Most random lists fail a type check, so after a list that works, one argument changes at a time.
TEST_F(AwkwardArguments, InLongerLists) {
  std::mt19937_64 random(3);
  for (const Callable* function : predefinedFunctions()) {
    SCOPED_TRACE(function->name);
    for (int size = std::max(function->minArgs, 3); size <= std::min(function->maxArgs, 5); ++size) {
      Picks working;
      for (int turn = 0; turn < 4000; ++turn) {
        Picks picks = working;
        while (std::ssize(picks) < size) picks.push_back(random() % kinds());
        picks[random() % picks.size()] = random() % kinds();
        if (survives(*function, picks)) working = picks;
      }
    }
  }
}

TEST(Recursion, ThroughPredefinedFunctionsAloneIsCutOff) {
  BareRuntime runtime;
  const Value tab = Value::tab({predefined("@reduce")});
  runtime.call("@push_back", {tab, tab});
  EXPECT_THROW(runtime.call("@reduce", {predefined("@reduce"), tab}), Fault);
  EXPECT_EQ(toText(runtime.call("@reduce", {predefined("@+"), integers({1, 2})})), "3");
}

TEST(Cycles, ClosedByAFunctionAreCollected) {
  BareRuntime runtime;
  const Value witness = Value::string("held by each cycle");
  {
    const auto tab = [&witness] { return Value::tab({witness}); };
    const auto map = [&witness] { return Value::map({{integer(0), witness}}); };
    const Tab all{tab(), tab(), tab(), map(), map()};
    runtime.call("@push_back", {all[0], all[0]});
    runtime.call("@push_front", {all[1], all[1]});
    runtime.call("@insert", {all[2], integer(0), all[2]});
    runtime.call("@insert", {all[3], integer(1), all[3]});
    runtime.call("@add_pair", {all[4], integer(1), all[4]});
  }
  EXPECT_EQ(witness.asObject()->references, 6);
  runtime.cycles.collect();
  EXPECT_EQ(witness.asObject()->references, 1);
}

}  // namespace
}  // namespace colla::engine
