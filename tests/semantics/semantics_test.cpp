// The engine against the network of timed automata.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/semantics/oracle.hpp"
#include "tests/semantics/rendition.hpp"

namespace colla::semantics {
namespace {

constexpr double tolerance = 1e-6;  // seconds

bool agree(const std::vector<Sent>& a, const std::vector<Sent>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Sent& one, const Sent& other) {
    return one.number == other.number && std::abs(one.seconds - other.seconds) < tolerance;
  });
}

std::string show(const std::vector<Sent>& all) {
  std::string text;
  for (const Sent& sent : all)
    text += fmt::format("{}{}@{:g}", text.empty() ? "" : " ", sent.number, sent.seconds);
  return text;
}

std::vector<Heard> inSeconds(const Performance& performance) {
  std::vector<Heard> events;
  Time date = 0;
  for (const Onset& onset : performance)
    events.push_back({onset.event, secondsAt(date += onset.wait, performance), onset.bpm});
  return events;
}

bool engineAgrees(const CoreScore& score, const Performance& performance) {
  return agree(render(toText(score), inSeconds(performance)), predict(score, performance));
}

// Takes out each action that the disagreement can do without.
void shrink(std::vector<Action>& actions, const CoreScore& score, const Performance& performance,
            std::size_t fewest) {
  for (std::size_t i = actions.size(); i-- > 0;) {
    const std::vector<Action> before = actions;
    if (actions.size() > fewest) {
      if (i + 1 < actions.size()) actions[i + 1].delay += actions[i].delay;
      actions.erase(actions.begin() + static_cast<std::ptrdiff_t>(i));
      if (!engineAgrees(score, performance)) continue;
      actions = before;
    }
    shrink(actions[i].body, score, performance, 1);
  }
}

std::string explain(CoreScore score, const Performance& performance) {
  for (Event& event : score) shrink(event.actions, score, performance, 0);
  std::string text = toText(score);
  for (const Heard& heard : inSeconds(performance))
    text += fmt::format("{{\"t\":{},\"event\":{},\"tempo\":{}}}\n", heard.seconds, heard.event, *heard.bpm);
  return text + "oracle: " + show(predict(score, performance)) +
         "\nengine: " + show(render(toText(score), inSeconds(performance)));
}

// Worked out from the rules, so that oracle and engine cannot be wrong together.
void expectBoth(const CoreScore& score, const Performance& performance, const std::string& wanted) {
  EXPECT_EQ(show(predict(score, performance)), wanted) << toText(score);
  EXPECT_EQ(show(render(toText(score), inSeconds(performance))), wanted) << toText(score);
}

// Four events of a beat. The first has a group with messages at 0.5, 1.5 and 2.5.
CoreScore phrase(Sync sync, Scope scope) {
  return {{beat, {{0, 0, sync, scope, {{1, beat / 2}, {2, beat}, {3, beat}}}}}, {beat}, {beat}, {beat}};
}

TEST(Semantics, TheFourStrategiesWhenTheirEventIsMissed) {
  const Performance performance{{1, beat}, {2, 2 * beat}, {3, beat}};
  expectBoth(phrase(Sync::loose, Scope::local), performance, "");
  expectBoth(phrase(Sync::loose, Scope::global), performance, "1@1 2@1.5 3@2.5");
  expectBoth(phrase(Sync::tight, Scope::local), performance, "2@1.5 3@3.5");
  expectBoth(phrase(Sync::tight, Scope::global), performance, "1@1 2@1.5 3@3.5");
}

TEST(Semantics, TheFourStrategiesWhenAnEventIsEarlyAndFaster) {
  const Performance performance{{0, 0}, {1, beat / 4, 120}, {2, beat, 120}, {3, beat, 120}};
  expectBoth(phrase(Sync::loose, Scope::local), performance, "1@0.375 2@0.875 3@1.375");
  expectBoth(phrase(Sync::loose, Scope::global), performance, "1@0.375 2@0.875 3@1.375");
  expectBoth(phrase(Sync::tight, Scope::local), performance, "2@0.5 3@1");
  expectBoth(phrase(Sync::tight, Scope::global), performance, "1@0.25 2@0.5 3@1");
}

TEST(Semantics, ALooseGroupInATightOneNeedsOnlyTheEventThatItHangsOn) {
  const Action inner{1, 3 * beat / 2, Sync::loose, Scope::global, {{2, beat, Sync::inherited, Scope::local}}};
  const CoreScore score{{beat, {{0, 0, Sync::tight, Scope::global, {inner}}}}, {beat}, {beat}};
  expectBoth(score, {{1, beat}, {2, beat}}, "2@2.5");
  expectBoth(score, {{0, 0}, {2, 2 * beat}}, "");
}

TEST(Semantics, AMissedEventsActionsKeepTheOrderOfTheText) {
  expectBoth({{beat, {{0}, {1, beat / 2, Sync::tight}, {2}}}, {beat}}, {{1, beat}}, "0@1 1@1 2@1");
}

TEST(Semantics, TheEngineAgreesOnRandomScoresAndPerformances) {
  const unsigned cases = caseCount(2000);
  std::size_t messages = 0;
  int failures = 0;
  for (unsigned seed = 1; seed <= cases && failures < 5; ++seed) {
    Generator generator(seed);
    const CoreScore score = generator.score();
    const Performance performance = generator.performance(score);
    const std::vector<Sent> sent = render(toText(score), inSeconds(performance));
    messages += sent.size();
    if (agree(sent, predict(score, performance))) continue;
    ++failures;
    ADD_FAILURE() << "seed " << seed << "\n" << explain(score, performance);
  }
  RecordProperty("messages", std::to_string(messages));
  if (failures == 0) {
    EXPECT_GT(messages, 5 * cases);
  }
}

}  // namespace
}  // namespace colla::semantics
