// Each margin and each loss is confirmed by playing the engine.
#include "engine/analysis/analysis.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>

#include "tests/semantics/rendition.hpp"

namespace colla::engine {
namespace {

using Lines = std::vector<std::string>;
using Order = std::vector<int>;

constexpr double hair = 1e-5;  // seconds: how far inside and outside a margin the engine is played

Analysis analyze(const std::string& text) {
  const Analyzed analyzed = analyzeScore("a.asco", [&](const std::string&) { return FileContent{text}; });
  if (!analyzed.analysis) throw std::runtime_error(toText(analyzed.diagnostics.at(0)));
  return *analyzed.analysis;
}

// Holds an analysis to what the engine does with a score whose actions are all `m NUMBER`.
class Trial {
 public:
  explicit Trial(std::string text) : text_(std::move(text)) {
    const Loaded loaded = loadScore("a.asco", [this](const std::string&) { return FileContent{text_}; });
    double seconds = 0;
    for (const Event& event : loaded.score->events) {
      written_.push_back({written_.size(), seconds});
      seconds += event.tempo.toSeconds(event.duration).count();
    }
    order_ = play(written_);
  }

  void confirm(const Analysis& analysis) const {
    SCOPED_TRACE(text_);
    EXPECT_EQ(analysis.actions, order_.size());
    EXPECT_FALSE(analysis.events[0].earlier || analysis.events[0].later);
    for (std::size_t event = 0; event < written_.size(); ++event) {
      SCOPED_TRACE(fmt::format("event {}", event));
      if (event + 1 < written_.size()) confirmLoss(event, analysis.events[event].lost);
      if (event == 0) continue;
      const double room = written_[event].seconds - written_[event - 1].seconds;
      confirmMargin(event, analysis.events[event].earlier, -1, room);
      confirmMargin(event, analysis.events[event].later, 1, 100);
    }
  }

 private:
  static int numberOf(const Analysis::Action& action) { return std::stoi(action.text.substr(2)); }

  Order play(const std::vector<semantics::Heard>& events) const {
    Order order;
    for (const semantics::Sent& sent : semantics::render(text_, events)) order.push_back(sent.number);
    return order;
  }

  Order playShifted(std::size_t event, double seconds) const {
    std::vector<semantics::Heard> events = written_;
    for (; event < events.size(); ++event) events[event].seconds += seconds;
    return play(events);
  }

  void confirmMargin(std::size_t event, const std::optional<Analysis::Margin>& margin, int way,
                     double room) const {
    const double limit = margin ? margin->seconds.count() : room;
    for (const double inside : {limit - hair, limit * 0.37}) {
      if (inside <= 0) continue;
      EXPECT_EQ(playShifted(event, way * inside), order_) << "moved by " << way * inside;
    }
    if (!margin) return;
    ASSERT_LT(limit, room);
    const Order outside = playShifted(event, way * (limit + hair));
    const auto rank = [](const Order& order, const Analysis::Action& action) {
      return std::find(order.begin(), order.end(), numberOf(action)) - order.begin();
    };
    SCOPED_TRACE(fmt::format("moved past {}: {}", way * limit, margin->first.text));
    ASSERT_LT(rank(order_, margin->first), std::ssize(order_));
    if (margin->second) {
      EXPECT_EQ(rank(order_, margin->first) + 1, rank(order_, *margin->second));
      EXPECT_LT(rank(outside, *margin->second), rank(outside, margin->first));
    }
    EXPECT_EQ(rank(outside, margin->first) == std::ssize(outside), !margin->second);
  }

  void confirmLoss(std::size_t event, const std::vector<Analysis::Action>& lost) const {
    std::vector<semantics::Heard> events = written_;
    events.erase(events.begin() + static_cast<std::ptrdiff_t>(event));
    std::multiset<int> unsent(order_.begin(), order_.end());
    for (const int number : play(events)) unsent.erase(number);
    std::multiset<int> foretold;
    for (const Analysis::Action& action : lost) foretold.insert(numberOf(action));
    EXPECT_EQ(foretold, unsent);
  }

  std::string text_;
  std::vector<semantics::Heard> written_;
  Order order_;
};

// Every finding, once the engine has confirmed it.
Lines findings(const std::string& text) {
  const Analysis analysis = analyze(text);
  Trial(text).confirm(analysis);
  Lines lines;
  for (std::size_t index = 0; index < analysis.events.size(); ++index) {
    const auto add = [&](const char* way, const std::optional<Analysis::Margin>& margin) {
      if (!margin) return;
      lines.push_back(fmt::format("{} {} {:g} {:g}s: {}, {}", index, way, margin->beats.count,
                                  margin->seconds.count(), margin->first.text,
                                  margin->second ? margin->second->text : "dropped"));
    };
    add("early", analysis.events[index].earlier);
    add("late", analysis.events[index].later);
    for (const Analysis::Action& lost : analysis.events[index].lost)
      lines.push_back(fmt::format("{} loses {}", index, lost.text));
  }
  return lines;
}

Lines omissions(const std::string& text) {
  Lines lines;
  for (const Analysis::Omission& one : analyze(text).leftOut)
    lines.push_back(fmt::format("{} {}", one.place.line, one.construct));
  return lines;
}

std::string show(const Analysis::Path& path) {
  std::string text = fmt::format("{:g} {:g}s", path.beats.count, path.seconds.count());
  for (const Analysis::Jump& jump : path.jumps) text += fmt::format(" {}>{}", jump.from, jump.to);
  return text;
}

TEST(Margins, ALooseActionLimitsTheEventsAroundIt) {
  EXPECT_EQ(
      findings("BPM 120\nNOTE C4 1\n 0.75 m 1\n 0.75 m 2\nNOTE D4 1\n m 3\nNOTE E4 1\n m 4\n"),
      (Lines{"1 early 0.25 0.125s: m 1, m 3", "1 late 0.5 0.25s: m 3, m 2", "2 early 0.5 0.25s: m 2, m 4"}));
}

TEST(Margins, AnActionOnTheNextEventLeavesNoMargin) {
  EXPECT_EQ(findings("NOTE C4 1\n 1 m 1\nNOTE D4 1\n m 2\n"), Lines{"1 early 0 0s: m 1, m 2"});
}

TEST(Margins, AGlobalTightGroupKeepsItsOrderAndALocalOneDropsActions) {
  const auto score = [](const std::string& scope) {
    return "NOTE C4 1\n group @tight " + scope + " {\n 0.75 m 1\n 0.75 m 2\n }\nNOTE D4 1\n m 3\nNOTE E4 1\n";
  };
  EXPECT_EQ(findings(score("@global")), Lines{});
  EXPECT_EQ(findings(score("@local")), (Lines{"0 loses m 1", "1 early 0.25 0.25s: m 1, dropped",
                                              "1 loses m 2", "2 early 0.5 0.5s: m 2, dropped"}));
}

TEST(Margins, TightActionsThatAreCutShortFallIntoTheOrderOfTheText) {
  EXPECT_EQ(findings("NOTE C4 1\n group @tight { 0.75 m 1 }\n group @tight { 0.5 m 2 }\nNOTE D4 1\n"),
            Lines{"1 early 0.5 0.5s: m 2, m 1"});
}

TEST(Margins, SecondsMacrosAndArithmeticHaveDates) {
  EXPECT_EQ(findings("@macro_def @half { (1 / 2.0) }\nBPM 120\nNOTE C4 2\n 250 ms m 1\n (@half + 3 / 2) m 2\n"
                     " 0.25 m 3\nNOTE D4 1\n 0.125 m 4\n"),
            (Lines{"1 early 0.125 0.0625s: m 2, m 4", "1 late 0.125 0.0625s: m 4, m 3"}));
}

TEST(Losses, ALocalLooseActionNeedsItsOwnEvent) {
  EXPECT_EQ(
      findings("NOTE C4 1\n m 1 @local\n group @local {\n m 2 @global\n }\n group {\n m 3\n m 4 @local\n }\n"
               "NOTE D4 1\n m 5 @local\n"),
      (Lines{"0 loses m 1", "0 loses m 2", "0 loses m 4"}));
}

TEST(Losses, TheyIncludeWhatHasNoDate) {
  const Analysis analysis = analyze("NOTE C4 1\n loop L 1 @local { a }\n $x b 1 @local\n c\nNOTE D4 1\n");
  ASSERT_EQ(analysis.events[0].lost.size(), 2U);
  EXPECT_EQ(analysis.events[0].lost[0].text, "loop L 1 @local");
  EXPECT_EQ(analysis.events[0].lost[1].text, "b 1");
  EXPECT_EQ(toText(analysis.events[0].lost[1].place), "a.asco:3:5");
}

TEST(Analysis, TheEngineConfirmsItOnRandomScores) {
  const unsigned cases = semantics::caseCount(400);
  std::map<std::string, unsigned> seen;
  for (unsigned seed = 1; seed <= cases && !HasFailure(); ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const bool beyondCore = seed % 2 == 0;
    const std::string text = toText(semantics::Generator(seed, beyondCore).score());
    const Analysis analysis = analyze(text);
    if (beyondCore && !analysis.leftOut.empty()) continue;
    Trial(text).confirm(analysis);
    seen["beyond the core"] += beyondCore ? 1 : 0;
    for (const Analysis::Event& event : analysis.events) {
      ++seen[!event.earlier ? "never too early" : event.earlier->second ? "early swap" : "drop"];
      ++seen[event.later ? "late swap" : "never too late"];
      seen["loss"] += event.lost.size();
    }
  }
  EXPECT_EQ(seen.size(), 7U);
  for (const auto& [kind, count] : seen) EXPECT_GT(count, cases / 10) << kind;
}

TEST(Analysis, ItNamesWhatItLeavesOut) {
  EXPECT_EQ(
      omissions(R"(@proc_def ::P() { abort G }
whenever ($x) { a }
1 b
NOTE C4 1 @jump $where
  loop 1 { whenever ($x) { a } }
  curve level 0, 1 2
  if ($x) { a }
  ::P()
  $p := ::P()
  abort $p
  group G { 1 a }
  group @tempo := 90 { 1 a }
  group { 1 a } until ($x)
  group { 1 group @tight { a } }
  group @tight { 1 s a }
  group { a
    ==> b }
  antescofo::tempo 90
  ($x) a
  1 b
)"),
      (Lines{"2 whenever", "3 delay before the first event", "5 loop", "6 curve", "7 if", "8 process",
             "9 process", "10 computed abort", "11 action that may be aborted", "12 @tempo", "13 end clause",
             "14 tight action after a loose delay", "15 delay in seconds in a tight group", "17 continuation",
             "18 command", "19 computed delay", "4 computed jump"}));
}

TEST(Analysis, AScoreWithErrorsHasNoneAndAnEmptyOneHasNoLength) {
  const Analyzed broken = analyzeScore("a.asco", [](const std::string&) { return FileContent{"NOTE H9 1"}; });
  EXPECT_FALSE(broken.analysis);
  EXPECT_TRUE(hasErrors(broken.diagnostics));
  EXPECT_EQ(show(analyze("").paths.longest.value()), "0 0s");
}

TEST(Paths, BeatsAndSecondsMayChooseDifferently) {
  const Analysis::Paths paths =
      analyze("NOTE C4 1 @jump B\nBPM 240\nNOTE C4 4 @jump End\nBPM 30\nNOTE C4 2 B\nBPM 60\nNOTE C4 1 End\n")
          .paths;
  EXPECT_EQ(show(paths.shortest), "4 6s 0>2");
  EXPECT_EQ(show(paths.quickest), "6 3s 1>3");
  EXPECT_EQ(show(paths.longest.value()), "8 7s");
  EXPECT_EQ(show(paths.slowest.value()), "8 7s");
}

TEST(Paths, ARepeatHasNoLongestAndMayLeadToAShortCut) {
  const Analysis analysis = analyze(
      "NOTE C4 1 @jump C\nNOTE C4 50\nNOTE C4 1 B @jump End\nNOTE C4 1 C @jump B\nNOTE C4 50\nNOTE C4 1 "
      "End\n");
  EXPECT_EQ(show(analysis.paths.shortest), "4 4s 0>3 3>2 2>5");
  EXPECT_FALSE(analysis.paths.longest || analysis.paths.slowest);
  EXPECT_EQ(analysis.paths.repeats, (std::vector<Analysis::Jump>{{3, 2}}));
  EXPECT_NE(toText(analysis, false).find("longest: unbounded"), std::string::npos);
}

TEST(Report, EventsThatShareAMarginAreOneSpot) {
  const std::string report =
      toText(analyze("NOTE C4 1\n 3 a\nNOTE D4 1 B\nNOTE E4 1\nNOTE F4 1\n b\n"), false);
  EXPECT_NE(report.find("1 fragile spot, 1 with under 100 ms to spare. The most fragile first:\n\n"
                        "  If any of event 1 \"B\" (line 3) to event 3 (line 5) is at all early\n"),
            std::string::npos)
      << report;
}

TEST(Report, ALongScoreShowsItsWorstSpotFirstAndFewOthers) {
  std::string text;
  for (int event = 0; event < 10'000; ++event)
    text += fmt::format("NOTE C4 1\n on {0}\n {1} off {0}\n", event, event == 7000 ? 0.95 : 0.5);
  const Analysis analysis = analyze(text);
  const std::string report = toText(analysis, false);
  EXPECT_NE(report.find("9999 fragile spots, 1 with under 100 ms to spare. The most fragile first:\n\n"
                        "  If event 7001 (line 21004) is over 0.05 beats (50 ms) early\n"
                        "    `on 7001` (line 21005) comes before `off 7000` (line 21003)\n"),
            std::string::npos)
      << report;
  EXPECT_LT(std::count(report.begin(), report.end(), '\n'), 60);
  EXPECT_NE(toText(analysis, true).find("event 9999 "), std::string::npos);
}

}  // namespace
}  // namespace colla::engine
