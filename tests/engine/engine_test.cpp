// What a test score cannot say: the engine's dealings with its host's clock, its records and its memory.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "engine/value/cycles.hpp"
#include "tests/engine/stage.hpp"

namespace colla::engine::test {
namespace {

using Lines = std::vector<std::string>;

template <typename Body>
std::vector<Body> recordsOf(const Stage& stage) {
  std::vector<Body> found;
  for (const Record& record : stage.records) {
    if (const auto* body = std::get_if<Body>(&record.body)) found.push_back(*body);
  }
  return found;
}

TEST(Engine, DatesComeFromTheScoreHoweverLateTheHostWakes) {
  const std::string score = R"(BPM 97
    loop 1/3 { a $RNOW (@random()) }
    NOTE C4 2
      curve @grain := 70 ms, @action := { b $x } { $x { {0} 3 {1} } }
    BPM 53
    NOTE D4 2
      loop 110 ms @tight { c $NOW })";
  const auto trace = [&score](unsigned seed) {
    Stage stage;
    stage.load(score);
    stage.engine.command({}, "play");
    std::mt19937 random(seed);
    for (double now = 0; seed != 0 && now < 9; now += std::uniform_real_distribution(0.0, 0.9)(random))
      stage.engine.advanceTo(Seconds(now));
    stage.engine.advanceTo(Seconds(10));
    return stage.lines({"message", "event"});
  };
  const Lines inOneGo = trace(0);
  ASSERT_GT(inOneGo.size(), 100U);
  for (unsigned seed = 1; seed < 10; ++seed) EXPECT_EQ(trace(seed), inOneGo) << "seed " << seed;
}

TEST(Engine, AnHourOfTripletsEndsOnTheBeat) {
  Stage stage;
  stage.load("BPM 71\n$n := 0\nloop 1/3 { $n += 1 }\n4260 count $n");
  stage.engine.command({}, "play");
  stage.runTo(3600.1);
  EXPECT_EQ(stage.lines(), Lines{"3600 count 12781"});
}

TEST(Engine, TheHostsClockMayStartAnywhere) {
  Stage stage;
  const Seconds origin(1.7e9);
  stage.engine.load(origin, loadScore("a", [](const std::string&) {
                              return FileContent{"0.5 cue $NOW", {}};
                            }).program);
  stage.engine.command(origin + Seconds(10), "start");
  EXPECT_EQ(stage.engine.nextDeadline(), origin + Seconds(10.5));
  stage.engine.advanceTo(origin + Seconds(11));
  EXPECT_EQ(toJson(stage.records.back(), stage.records.back().runStart),
            R"({"t":0.5,"type":"message","to":"cue","args":[0.5]})");
  EXPECT_FALSE(stage.engine.nextDeadline());
}

TEST(Engine, ADetectionFromBeforeAManualStepIsDropped) {
  Stage stage;
  stage.load("NOTE C4 1\nNOTE D4 1\nNOTE E4 1");
  stage.engine.command({}, "start");
  const std::uint64_t before = recordsOf<record::Expect>(stage).back().epoch;
  stage.engine.command(Seconds(1), "nextevent");
  stage.engine.detect(Seconds(2), {.index = 2, .epoch = before});
  stage.engine.detect(Seconds(3), {.index = 1, .epoch = recordsOf<record::Expect>(stage).back().epoch});
  EXPECT_EQ(stage.lines({"event"}), (Lines{"1 event 0 at 60", "3 event 1 at 60"}));
}

TEST(Engine, ThePositionSaysWhereItWaitsAndWhenItStands) {
  Stage stage;
  stage.load("NOTE C4 1\nNOTE D4 3\nNOTE E4 1");
  stage.engine.command({}, "start");
  EXPECT_FALSE(stage.engine.status().position.moving);
  stage.engine.detect(Seconds(5), {.index = 1, .tempo = Tempo{120}});
  EXPECT_TRUE(stage.engine.status().position.moving);
  EXPECT_EQ(stage.engine.status().position.limit, Beats{4});
  stage.engine.command(Seconds(6), "pause");
  const Status paused = stage.engine.status();
  EXPECT_EQ(paused.position.beat, Beats{3});
  EXPECT_EQ(paused.positionTime, Seconds(6));
  EXPECT_FALSE(paused.position.moving);
}

TEST(Engine, WhatTheListenerHearsReachesTheScore) {
  Stage stage;
  stage.load("whenever ($LISTENER_STATE == \"lost\") { alarm $ENERGY $CONFIDENCE }");
  stage.engine.command({}, "start");
  stage.engine.hear(Seconds(1), {0.5, 0.9, "following"});
  stage.engine.hear(Seconds(2), {0.25, 0.1, "lost"});
  stage.engine.hear(Seconds(3), {0.25, 0.1, "lost"});
  EXPECT_EQ(stage.lines(), Lines{"2 alarm 0.25 0.1"});
}

TEST(Engine, AScoreMayHaveItsOwnConfidence) {
  Stage stage;
  stage.load("$CONFIDENCE := 7\n2 out $CONFIDENCE");
  stage.engine.command({}, "start");
  stage.engine.hear(Seconds(1), {0.5, 0.9, "following"});
  stage.runTo(3);
  EXPECT_EQ(stage.lines(), Lines{"2 out 7"});
}

TEST(Engine, AProcessThatForksWithoutEndCostsOneAction) {
  Stage stage;
  stage.load("@proc_def ::P($n) { if ($n < 40) { ::P($n + 1)\n::P($n + 1) } }\n::P(0)\n1 cue alive");
  stage.engine.command({}, "play");
  stage.runTo(2);
  EXPECT_FALSE(stage.lines({"error"}).empty());
  EXPECT_EQ(stage.lines({"message"}), Lines{"1 cue alive"});
}

TEST(Engine, ProcessesThatCallOneAnotherLeaveNoChainBehind) {
  Stage stage;
  stage.load(
      "@proc_def ::a($n) { group { 1 ms ::b($n) } }\n@proc_def ::b($n) { if (true) { ::a($n + 1) } "
      "}\n::a(0)");
  stage.engine.command({}, "play");
  const auto running = [&stage](double now) {
    stage.engine.command(Seconds(now), "info");
    const std::string text = recordsOf<record::Info>(stage).back().text;
    return std::stoi(text.substr(text.rfind(',') + 1));
  };
  const int early = running(0.1);
  EXPECT_LT(early, 30);
  EXPECT_EQ(running(10), early);
}

TEST(Engine, TheScoresStructureHasPositionsTempiAndCues) {
  Stage stage;
  stage.load(
      "BPM 120\nNOTE C4 1/3\n@transpose 200\nCHORD (-C4 E4) 2 A @fermata\n  1 group g { 250 ms lamp 1\n $d "
      "horn }");
  const Event& chord = stage.engine.score()->events.at(1);
  EXPECT_DOUBLE_EQ(chord.beat.count, 1.0 / 3);
  EXPECT_EQ(chord.groups.at(0).pitches.at(0).cents, 6200);
  EXPECT_TRUE(chord.groups[0].pitches[0].tied && chord.fermata && !chord.setsTempo);
  EXPECT_EQ(chord.place.line, 4);
  const ActionOutline& group = chord.actions.at(0);
  EXPECT_EQ(group.name, "g");
  EXPECT_EQ(group.children.at(0).offset, Beats{1.5});
  EXPECT_FALSE(group.children.at(1).offset);
  EXPECT_EQ(stage.engine.score()->variables, Lines{"$d"});
}

TEST(Watching, LeavesNoVariableBehindUnlessItIsInUse) {
  Stage stage;
  stage.load("cue $named");
  for (const char* name : {"$named", "$set", "$idle"}) stage.engine.watch(name, true);
  stage.engine.setVariable({}, "$set", {true});
  for (const char* name : {"$named", "$set", "$idle"}) stage.engine.watch(name, false);
  EXPECT_TRUE(stage.engine.variable("$named"));
  EXPECT_TRUE(stage.engine.variable("$set"));
  EXPECT_FALSE(stage.engine.variable("$idle"));
}

TEST(Evaluated, MarksWhatLiveTextAsksOfTheWorld) {
  const std::string requests =
      "oscsend out : 9000 \"/a\"\nout 1\noscrecv in 9001 \"/b\" $b\n$x := @savevalue(\"f\", 1)\n"
      "antescofo::preload other.asco other\n";
  Stage stage;
  const auto marks = [&stage] {
    std::vector<bool> all;
    for (const Record& made : std::exchange(stage.records, {})) {
      std::visit(
          [&all](const auto& body) {
            if constexpr (requires { body.evaluated; }) all.push_back(body.evaluated);
          },
          made.body);
    }
    return all;
  };
  stage.load(requests);
  stage.engine.command({}, "play");
  EXPECT_EQ(marks(), std::vector(4, false));
  stage.engine.evaluate({}, requests);
  EXPECT_EQ(marks(), std::vector(4, true));
}

TEST(Outline, HasTheBreakpointsOfACurve) {
  Stage stage;
  stage.load("BPM 120\nNOTE C4 4\ncurve { $a, $b { {0, $c} 1 {5, 1} 1 s {-2, 0} }\n$d { {0} $c {1} } }");
  const ActionOutline& curve = stage.engine.score()->events.at(0).actions.at(0);
  EXPECT_EQ(curve.name, "$a");
  ASSERT_EQ(curve.lines.size(), 2U);
  EXPECT_EQ(curve.lines[0].beats, (std::vector<double>{0, 1, 3}));
  EXPECT_EQ(curve.lines[0].values, (std::vector<double>{0, 5, -2}));
  EXPECT_TRUE(curve.lines[1].values.empty());
}

TEST(Trace, HasTheAgreedForm) {
  const auto line = [](Record::Body body) {
    return toJson({Seconds(11.52), {}, std::move(body)}, Seconds(10));
  };
  EXPECT_EQ(
      line(record::Event{3, {2.5}, Seconds(11.48), {63.1}, 0.98, {"B"}}),
      R"({"t":1.52,"type":"event","index":3,"beat":2.5,"onset":1.48,"tempo":63.1,"confidence":0.98,"labels":["B"]})");
  EXPECT_EQ(line(record::Missed{4, {3}}), R"({"t":1.52,"type":"missed","index":4,"beat":3.0})");
  EXPECT_EQ(
      line(record::Message{"a\"b", {parseJson(R"([1,2.0,1e300,true,null,{"k":"é\u0001"}])"), {"\xFF"}}}),
      R"({"t":1.52,"type":"message","to":"a\"b","args":[[1,2.0,1e+300,true,null,{"k":"é\u0001"}],"�"]})");
}

TEST(Json, DeepNestingIsRefused) {
  EXPECT_THROW(parseJson(std::string(100'000, '[') + std::string(100'000, ']')), std::invalid_argument);
  EXPECT_THROW(parseJson("[1,"), std::invalid_argument);
}

TEST(Cycles, AreFreedUnlessSomethingOutsideHoldsThem) {
  CycleCollector cycles;
  const Value witness = Value::string("held by both rings");
  const auto ring = [&] {
    Value outer = Value::tab({witness});
    const Value inner = Value::map({{Value::integer(0), outer}});
    cycles.stored(outer, inner);
    outer.asTab().push_back(inner);
    return outer;
  };
  ring();
  const Value kept = ring().asTab()[1];
  cycles.collect();
  EXPECT_EQ(witness.asObject()->references, 2U);
  EXPECT_EQ(kept.asMap().begin()->second.asTab().size(), 2U);
}

TEST(Examples, LoadAndPlayWithoutComplaint) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(COLLA_SOURCE_DIR "/examples")) {
    if (entry.path().extension() != ".asco") continue;
    SCOPED_TRACE(entry.path());
    std::stringstream text;
    text << std::ifstream(entry.path()).rdbuf();
    Stage stage;
    EXPECT_TRUE(stage.load(text.str()).empty());
    stage.engine.command({}, "play");
    stage.runTo(120);
    EXPECT_EQ(stage.lines({"error", "warning"}), Lines{});
    EXPECT_FALSE(stage.lines({"message"}).empty());
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace colla::engine::test
