// Random scenarios against the relations that they were written with, and what the host sees of one.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <random>

#include "engine/scenario.hpp"
#include "tests/engine/stage.hpp"

namespace colla::engine::test {
namespace {

constexpr int inf = 1'000'000;
constexpr double tolerance = 1e-5;  // seconds

struct Relation {
  int from = 0;
  int to = 0;
  int min = 0;
  int max = 0;
};

// Point 0 is the start, and box i has the points 2i - 1 and 2i. Each point sends its number.
class RandomScenario {
 public:
  // With `choices` the lengths are drawn around dates that satisfy them, so the scenario is consistent.
  RandomScenario(unsigned seed, bool choices) : random_(seed), points(1 + 2 * pick(2, 7)) {
    const bool isFitted = choices || pick(0, 2) > 0;
    std::vector<int> dates{0};
    std::string body = "at 0\n";
    for (int point = 1; point < points; ++point) {
      const bool isEnd = point % 2 == 0;
      std::vector<int> sources{isEnd ? point - 1 : pick(0, point - 1)};
      while (pick(0, 2) == 0) sources.push_back(pick(0, point - 1));
      int date = 0;
      for (const int source : sources) date = std::max(date, dates[source]);
      dates.push_back(date + pick(0, 3));
      for (std::size_t i = 0; i < sources.size(); ++i) {
        const int gap = isFitted ? dates[point] - dates[sources[i]] : pick(0, 4);
        const int min = std::max(0, gap - pick(0, 2));
        const int max = pick(0, 4) == 0 ? inf : gap + pick(0, 2);
        relations.push_back({sources[i], point, min, max});
        const std::string window =
            fmt::format("[{}s .. {}]", min, max == inf ? "inf" : fmt::format("{}s", max));
        body += isEnd && i == 0 ? fmt::format("box b{} {} {{ at {} }} ending {{ at {} }}\n", point / 2,
                                              window, point - 1, point)
                                : fmt::format("{} -> {} {}\n", nameOf(sources[i]), nameOf(point), window);
      }
      if (pick(0, 1) == 0) body += fmt::format("trigger {} ($go == {})\n", nameOf(point), point);
    }
    if (choices) {
      rivals[0] = 2 * pick(0, points / 2 - 2) + 1;
      rivals[1] = 2 * pick(rivals[0] / 2 + 1, points / 2 - 1) + 1;
      body += fmt::format("choice {}, {}\n", nameOf(rivals[0]), nameOf(rivals[1]));
    }
    text = "@scenario_def ::show() @speed := $speed {\n" + body + "}\n::show()\n";
  }

  int pick(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }

  // By Floyd and Warshall.
  bool isConsistent() const {
    std::vector<std::vector<int>> most(points, std::vector<int>(points, inf));
    for (const Relation& one : relations) {
      most[one.from][one.to] = std::min(most[one.from][one.to], one.max);
      most[one.to][one.from] = std::min(most[one.to][one.from], -one.min);
    }
    for (int via = 0; via < points; ++via) {
      for (std::vector<int>& row : most) {
        for (int to = 0; to < points; ++to) {
          if (row[via] < inf && most[via][to] < inf) row[to] = std::min(row[to], row[via] + most[via][to]);
        }
      }
      if (most[via][via] < 0) return false;
    }
    return true;
  }

 private:
  static std::string nameOf(int point) {
    return point == 0 ? "start" : fmt::format("b{}.{}", (point + 1) / 2, point % 2 == 0 ? "end" : "start");
  }

  std::mt19937 random_;

 public:
  int points;
  std::vector<Relation> relations;
  std::vector<int> rivals{0, 0};
  std::string text;
};

// Performs it with random triggers and speeds, and gives each point's date in the scenario's time, or -1.
std::vector<double> perform(RandomScenario& scenario, Stage& stage) {
  const std::vector<double> speeds{0, 0.01, 0.3, 1, 1, 2, 7.3, 1000};
  std::vector<double> dates(scenario.points, -1);
  double now = 0;
  double time = 0;
  double speed = 1;
  stage.engine.command({}, "start");
  for (int turn = 0; turn == 0 || (turn < 2000 && !stage.engine.scenarios().at(0).instances.empty());
       ++turn) {
    const double gap = scenario.pick(0, 900) / 1000.0;
    stage.engine.setVariable(Seconds(now + gap), "go", {std::int64_t{scenario.pick(1, scenario.points - 1)}});
    for (const Record& record : std::exchange(stage.records, {})) {
      EXPECT_FALSE(std::holds_alternative<record::Error>(record.body) ||
                   std::holds_alternative<record::Warning>(record.body))
          << toText(record, {});
      if (const auto* message = std::get_if<record::Message>(&record.body)) {
        double& date = dates.at(std::get<std::int64_t>(message->args.at(0).value));
        EXPECT_EQ(date, -1) << "a point fired twice";
        date = time + (record.time.count() - now) * speed;
      }
    }
    now += gap;
    time += gap * speed;
    if (scenario.pick(0, 3) > 0) continue;
    speed = speeds[scenario.pick(0, 7)];
    stage.engine.setVariable(Seconds(now), "speed", {speed});
  }
  EXPECT_TRUE(stage.engine.scenarios().at(0).instances.empty()) << "it never ended";
  return dates;
}

void expectRelationsHold(const RandomScenario& scenario, const std::vector<double>& dates) {
  for (const Relation& one : scenario.relations) {
    if (dates[one.from] < -0.5 || dates[one.to] < -0.5) continue;
    const double gap = dates[one.to] - dates[one.from];
    EXPECT_GE(gap, one.min - tolerance) << one.from << " to " << one.to;
    EXPECT_LE(gap, one.max + tolerance) << one.from << " to " << one.to;
  }
}

unsigned caseCount() {
  const char* wanted = std::getenv("COLLA_SCENARIO_CASES");
  return wanted ? std::stoul(wanted) : 600;
}

TEST(RandomScenarios, AreRefusedOnlyIfContradictoryAndOtherwiseKeepEveryRelation) {
  unsigned refused = 0;
  for (unsigned seed = 0; seed < caseCount() && !HasFailure(); ++seed) {
    RandomScenario scenario(seed, false);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, scenario.text));
    Stage stage;
    stage.load(scenario.text);
    ASSERT_EQ(!stage.engine.scenarios().empty(), scenario.isConsistent());
    if (!scenario.isConsistent()) {
      ++refused;
      continue;
    }
    const std::vector<double> dates = perform(scenario, stage);
    EXPECT_EQ(std::count(dates.begin(), dates.end(), -1), 0);
    expectRelationsHold(scenario, dates);
  }
  EXPECT_GT(refused, caseCount() / 20);
}

TEST(RandomScenarios, WithAChoiceKeepEveryRelationBetweenThePointsThatFire) {
  for (unsigned seed = 0; seed < caseCount() && !HasFailure(); ++seed) {
    RandomScenario scenario(seed, true);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, scenario.text));
    Stage stage;
    stage.load(scenario.text);
    const std::vector<double> dates = perform(scenario, stage);
    EXPECT_NE(dates[scenario.rivals[0]] == -1, dates[scenario.rivals[1]] == -1);
    expectRelationsHold(scenario, dates);
  }
}

TEST(LargeScenarios, LanesThatWaitForOneAnotherStayWithinTheLimitOnBounds) {
  constexpr int lanes = 4;
  std::string text = "@scenario_def ::show() {\n";
  for (int i = 0; i < 10'000; ++i) {
    text += fmt::format("box b{} [1s .. 2s] {{ }}\n", i);
    if (i < lanes) continue;
    const int neighbour = i - lanes - i % lanes + (i + 1) % lanes;
    text += fmt::format("b{1}.end -> b{0}.start [0s .. 1s]\nb{2}.end -> b{0}.start [0s .. 3s]\n", i,
                        i - lanes, neighbour);
  }
  EXPECT_TRUE(Stage().load(text + "}").empty());
}

TEST(ScenarioStatus, TellsWhatRunsAndUntilWhenATriggerIsOpen) {
  Stage stage;
  stage.load(R"(@scenario_def ::show() @speed := 2 {
    box outer [20s] @speed := 2 {
      box inner [1s] { lamp 1 }
      start -> inner.start [4s .. 12s]
      trigger inner.start
    }
  }
  ::show())");
  EXPECT_TRUE(stage.engine.scenarios().at(0).instances.empty());
  stage.engine.command({}, "start");
  const std::vector<Datum> trigger{{"show"}, {"outer.inner.start"}};
  EXPECT_EQ(stage.engine.command(Seconds(0.5), "scenario_trigger", trigger).value_or(Refusal{}).kind,
            Refusal::Kind::wrongState);

  stage.runTo(2);
  const ScenarioStatus status = stage.engine.scenarios().at(0);
  EXPECT_EQ(status.outline->boxes.at(1).name, "outer.inner");
  EXPECT_EQ(status.outline->relations.at(1).box, "outer");
  const ScenarioInstance& instance = status.instances.at(0);
  EXPECT_EQ(instance.time, Seconds(4));
  EXPECT_EQ(instance.runningBoxes, std::vector<std::string>{"outer"});
  EXPECT_EQ(instance.openTriggers.at(0).until, Seconds(6));
  EXPECT_EQ(instance.openTriggers.at(0).left, Seconds(1));

  EXPECT_FALSE(
      stage.engine.command(Seconds(2), "scenario_trigger", {{std::to_string(instance.id)}, trigger[1]}));
  EXPECT_EQ(stage.lines(), std::vector<std::string>{"2 lamp 1"});
}

}  // namespace
}  // namespace colla::engine::test
