// A replay gives the records that the engine made, whatever was done to it.
#include <random>

#include "server/log/replay/event_match.hpp"
#include "server/log/replay/input_reader.hpp"
#include "tests/log/stage.hpp"

namespace colla::test {
namespace {

using engine::Datum;

// It has every kind of state that outlasts a run, and shows each in its messages.
constexpr const char* restless = R"(@persistent $runs
@track_def track::lamps { lamp }
@fun_def @shape($x) { $x }
@proc_def ::drone() { 0.7 drone (@rand(1.0)) }
@eval_when_load {
  $runs := 0
  $bag := [0]
  $loudest := 0
  $fader := 0
  $to := "A"
  oscrecv pedal 9001 "/pedal" $pedal
  whenever ($ENERGY > $loudest) { $loudest := $ENERGY }
  whenever ($pedal) { pedal $pedal $NOW }
}
$runs := $runs + 1
let $bag[0] := $bag[0] + @rand(1.0)
hello $runs $bag $loudest (@read_file("notes.txt"))
loop 0.37 { tick (@rand(10.0)) $fader $NOW $RNOW }
BPM 100
NOTE C4 1 A
  lamp (@shape(@rand(1.0))) $RT_TEMPO
  (@rand(1.0)) late $fader
NOTE D4 1/3
  $exec := ::drone()
  started $exec
NOTE E4 2/3 B @jump A, C
  group @tight { 0.25 lamp 2
    0.5 lamp 3 }
NOTE F4 1
  curve c @grain := 0.2 @action := { fade $y } { $y { {0} 1 {1} } }
  0.5 text (@read_file("notes.txt"))
NOTE G4 1 C @jump $to
  group @persistent { 3s afterwards $runs }
NOTE A4 1
  if (@rand(1.0) < $fader / 200) { antescofo::start }
NOTE B4 1 D
  0.5 antescofo::stop
)";

void meddle(Stage& stage, std::mt19937& random) {
  const auto pick = [&](std::size_t count) { return random() % count; };
  const auto real = [&](double most) { return most * static_cast<double>(random()) / std::mt19937::max(); };
  const Datum label{std::string(1, "ABCD"[pick(4)])};
  const std::size_t next = stage.loggedEngine.engine().status().position.event.value_or(6) + 1;
  switch (pick(26)) {
    case 0: return stage.command("start");
    case 1: return stage.command("play");
    case 2: return stage.command("stop");
    case 3: return stage.command(pick(2) == 0 ? "pause" : "resume");
    case 4: return stage.command(pick(2) == 0 ? "startfromlabel" : "playfromlabel", {label});
    case 5: return stage.command(pick(2) == 0 ? "gotolabel" : "scrubtolabel", {label});
    case 6: return stage.command(pick(2) == 0 ? "nextevent" : "previousevent");
    case 7: return stage.command(pick(2) == 0 ? "mute" : "unmute", {{"lamps"}});
    case 8: return stage.command("tempolock", {pick(2) == 0 ? Datum{40 + real(100)} : Datum{"off"}});
    case 9: return stage.tell(input::Set{"$fader", {real(100)}});
    case 10: return stage.tell(input::Set{"to", label});
    case 11: return stage.tell(input::Osc{9001, "/pedal", {{"\xFF" + std::to_string(pick(9))}}});
    case 12:
      return stage.tell(input::Evaluate{"@fun_def @shape($x) { $x * " + std::to_string(pick(9)) + " }"});
    case 13: return stage.tell(input::Evaluate{"0.3 live (@rand(1.0))"});
    case 14: return stage.tell(input::Hear{real(1), real(1), "following"});
    case 15: return stage.tell(input::Watch{"$fader", pick(2) == 0});
    case 16: return void(stage.files["notes.txt"] = std::to_string(pick(100)));
    case 17: return stage.loggedEngine.report(engine::record::Warning{"", "the device hiccuped"});
    case 18:
      if (pick(4) == 0) stage.load(restless);
      return;
    case 19:
      if (pick(4) == 0) stage.load("NOTE C5 1\n  other (@rand(1.0))\nNOTE D5 1\n", "other");
      return stage.command("start", {{"other"}});
    // One from before the last move, and one from anywhere.
    case 20: return stage.loggedEngine.detect({.index = 1, .onset = stage.loggedEngine.now(), .epoch = 1});
    case 21: return stage.loggedEngine.detect({.index = pick(7), .onset = stage.loggedEngine.now()});
    default:
      return stage.loggedEngine.detect({.index = next % 7,
                                        .onset = stage.loggedEngine.now() - Seconds(real(0.05)),
                                        .tempo = engine::Tempo{60 + real(80)},
                                        .lead = Seconds(real(0.03))});
  }
}

class AnyRuns : public testing::TestWithParam<int> {};

TEST_P(AnyRuns, ReplayAsTheyWere) {
  const Scratch folder;
  std::mt19937 random(GetParam());
  Stage stage(folder.path(), {}, random());
  // An installation's clock is far from zero, where dates round more coarsely.
  stage.wait(GetParam() % 2 == 0 ? 0.5 : 7e6);
  stage.load(restless);
  for (int step = 0; step < 150; ++step) {
    // In pieces, as when clients look at the engine between two inputs.
    for (auto pieces = 1 + random() % 3; pieces > 0; --pieces)
      stage.wait(1e-4 + (random() % 3001) * 1.003e-4);
    meddle(stage, random);
    stage.log.flush();
    if (step % 50 == 0) stage.settle();
  }
  stage.wait(0.1);
  stage.command("stop");
  stage.log.stop();

  Store store(folder.path(), Store::Mode::existing);
  const std::vector<Performance> all = listed(store);
  ASSERT_EQ(all.size(), stage.traces.size());
  ASSERT_GT(all.size(), 4U);
  for (const Performance& performance : all) {
    const Lines& made = stage.traces.at(performance.origin);
    ASSERT_EQ(exported(store, performance.id), made) << "run " << performance.number;
    const Replay again = replayed(store, performance);
    ASSERT_EQ(again.lines, made) << "run " << performance.number;
    EXPECT_EQ(again.difference, std::nullopt);
    EXPECT_EQ(again.remarks, Lines{});
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, AnyRuns, testing::Range(1, 13));

class Replaying : public testing::Test {
 protected:
  Replay last(const log::ReplayPlan& plan = {}) {
    stage.settle();
    Store store(folder.path(), Store::Mode::existing);
    return replayed(store, store.find("last"), plan);
  }
  Replay against(const std::string& text) {
    const auto edit = server::ScoreFiles::onDisk(folder.write("edit.asco", text), {});
    return last({.edit = &edit});
  }
  void hear(double after, std::size_t index) {
    stage.wait(after);
    stage.loggedEngine.detect({.index = index, .onset = stage.loggedEngine.now()});
  }

  Scratch folder;
  Stage stage{folder.path()};
};

TEST_F(Replaying, AnEditGetsTheMusiciansEventsWhereTheyNowAre) {
  stage.load("NOTE C4 1\n a 1\nNOTE D4 1\n b 1\nNOTE E4 1\n c 1\nNOTE F4 1\n d 1\n");
  stage.wait(1);
  stage.command("start");
  for (std::size_t index = 0; index < 4; ++index) hear(1.5, index);
  stage.command("stop");
  // A note is added at the top, D4 goes, and the last is corrected.
  const Replay result = against("NOTE G3 1\nNOTE C4 1\n a 2\nNOTE E4 1\n c 2\nNOTE F#4 1\n d 2\n");
  EXPECT_EQ(result.messages, (Lines{"1.5 a [2]", "4.5 c [2]", "6 d [2]"}));
  EXPECT_HAS(result.remarks.at(0), "adds 1 and removes 1");
  EXPECT_EQ(result.difference, std::nullopt);
}

TEST_F(Replaying, AnEditMovesTheBeatThatARunBeganAt) {
  stage.load("NOTE C4 1\n a 1\nNOTE D4 1\n b 1\n");
  stage.wait(1);
  stage.command("playfrombeat", {{1.0}});
  stage.wait(0.5);
  stage.command("stop");
  EXPECT_EQ(against("NOTE G3 4\nNOTE C4 1\n a 2\nNOTE D4 1\n b 2\n").messages, Lines{"0 b [2]"});
}

TEST_F(Replaying, AnEditRunsEvenIfItNoLongerStartsItself) {
  stage.wait(1);
  stage.load("@eval_when_load { 2s antescofo::play }\nNOTE C4 1\n a 1\n");
  stage.wait(3);
  stage.command("stop");
  EXPECT_EQ(last().messages, Lines{"0 a [1]"});
  EXPECT_EQ(against("NOTE C4 1\n a 2\n").messages, Lines{"0 a [2]"});
}

TEST_F(Replaying, AloneItHasWhatWasSetButNotWhatEarlierRunsDid) {
  stage.files["gain.txt"] = "loud";
  stage.load(R"(@persistent $runs
@eval_when_load { $runs := 0
  $gain := @read_file("gain.txt") }
$runs := $runs + 1
NOTE C4 1
  0.5 lamp $gain $level (@twice(2))
  0.25 count $runs
)");
  stage.tell(input::Set{"$level", {7.0}});
  stage.tell(input::Evaluate{"@fun_def @twice($x) { 2 * $x }"});
  stage.play(1);
  stage.play(1);
  EXPECT_EQ(last().messages.back(), "0.75 count [2]");
  const Replay alone = last({.alone = true});
  EXPECT_EQ(alone.messages, (Lines{R"(0.5 lamp ["loud",7.0,4])", "0.75 count [1]"}));
  EXPECT_HAS(alone.difference.value_or(""), R"("to":"count","args":[2])");
}

TEST_F(Replaying, ItOutlivesTheRunsBeforeIt) {
  stage.load("@persistent $n\n@eval_when_load { $n := 0 }\n$n := $n + 1\nNOTE C4 1\n lamp $n (@rand(1.0))\n");
  for (int run = 0; run < 3; ++run) stage.play(1);
  stage.log.stop();
  Store store(folder.path(), Store::Mode::existing);
  store.remove(listed(store)[0].id);
  store.remove(listed(store)[1].id);
  tidyFully(store);
  ASSERT_EQ(listed(store).size(), 1U);
  const Replay result = replayed(store, listed(store)[0]);
  EXPECT_HAS(result.messages.at(0), "lamp [2,");
  EXPECT_EQ(result.difference, std::nullopt);
}

TEST_F(Replaying, RetentionLeavesARunWhatItNeeds) {
  stage.load("NOTE C4 1\n 1/3 lamp $level (@rand(1.0)) $NOW\n");
  stage.tell(input::Set{"$level", {std::int64_t{3}}});
  stage.play(1);
  stage.settle();
  const double between = log::wallTime();
  stage.play(1);
  stage.settle();
  Store store(folder.path(), Store::Mode::existing);
  tidyFully(store, {.days = 1}, between + 86400);
  ASSERT_EQ(listed(store).size(), 1U);
  const Replay result = last();
  EXPECT_HAS(result.messages.at(0), "0.333 lamp [3,");
  EXPECT_EQ(result.difference, std::nullopt);
  EXPECT_HAS(result.remarks.at(0), "replayed alone");
}

TEST_F(Replaying, ARunThatGoesOnIsReplayedAsFarAsItIsLogged) {
  stage.load("loop 1 { tick $NOW }\n");
  stage.wait(1);
  stage.command("play");
  stage.wait(2.5);
  const Replay result = last();
  EXPECT_EQ(result.messages.size(), 3U);
  EXPECT_EQ(result.difference, std::nullopt);
}

TEST_F(Replaying, HearingBetweenRunsIsLoggedOnlyIfTheScoreCanTell) {
  const auto inputsFor = [this](const std::string& score) {
    stage.load(score);
    for (int i = 0; i < 100; ++i) stage.tell(input::Hear{i / 100.0, 0, "off"});
    stage.play(1);
    stage.settle();
    Store store(folder.path(), Store::Mode::existing);
    return store.find("last").firstInput - store.find("last").loadInput;
  };
  EXPECT_EQ(inputsFor("NOTE C4 1\n"), 2U);
  EXPECT_EQ(inputsFor("NOTE C4 1\n level $ENERGY\n"), 101U);
}

TEST_F(Replaying, TheLogKnowsWhichScoresAClientAskedFor) {
  stage.load("antescofo::preload \"own.asco\" own\n");
  stage.play(1);
  stage.load("NOTE C4 1\n", "own");
  stage.command("preload", {{"sent.asco"}, {"sent"}});
  stage.load("NOTE C4 1\n", "sent");
  stage.play(1);
  stage.settle();
  Store store(folder.path(), Store::Mode::existing);
  std::vector<bool> foreign;
  for (const log::LoggedInput& told : setupOf(store, store.find("last"))) {
    if (const auto* load = std::get_if<input::Load>(&told.input)) foreign.push_back(load->fromNetwork);
  }
  EXPECT_EQ(foreign, (std::vector{false, false, true}));
}

std::vector<int> matches(const std::string& before, const std::string& after) {
  const auto score = [](const std::string& text) {
    return engine::loadScore("a", [&](const std::string&) { return engine::FileContent{text, {}}; }).score;
  };
  std::vector<int> found;
  for (const auto& index : log::matchEvents(*score(before), *score(after))) {
    found.push_back(index ? static_cast<int>(*index) : -1);
  }
  return found;
}

TEST(MatchingEvents, FollowsLabelsThenPitches) {
  const std::string c = "NOTE C4 1\n";
  const std::string d = "NOTE D4 1\n";
  EXPECT_EQ(matches(c + d + c, c + d + c), (std::vector{0, 1, 2}));
  EXPECT_EQ(matches(c + d, "NOTE E4 1\nNOTE F#4 1\n"), (std::vector{0, 1}));
  EXPECT_EQ(matches(c + "NOTE C4 1 B\n" + c, c + c + c + "NOTE G4 2 B\n"), (std::vector{0, 3, -1}));
  EXPECT_EQ(matches(c + d, ""), (std::vector{-1, -1}));
  EXPECT_EQ(matches("", c), std::vector<int>{});
}

}  // namespace
}  // namespace colla::test
