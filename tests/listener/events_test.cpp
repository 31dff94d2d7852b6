// Each kind of event and attribute, waiting, and leaps.
#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

using Kind = Event::Kind;
using Indices = std::vector<std::size_t>;

TEST_P(EitherInput, FollowsChordsAndTies) {
  const Score score{chord({48, 64, 67}), chord({-48, 65, 69}), chord({43, 62, -69}), chord({-43, -62, 71}),
                    chord({48, 64, 72}, 2)};
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST_P(EitherInput, CountsRepeatedNotes) {
  const Score score = notes({60, 64, 64, 64, 64, 64, 67, 67, 60});
  const Performance performance = perform(score, {.speed = 0.8});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST_P(EitherInput, ReportsRestsAndAWhollyTiedEventInTheirTime) {
  const Score score{note(60), note(62), note(64), rest(), rest(), note(67), note(-67), note(72), rest()};
  const Performance performance = perform(score, {.rubato = 0.03});
  Rehearsal rehearsal(score);
  play(rehearsal, performance, Family::blown);
  EXPECT_TRUE(rehearsal.followed(performance, 0.25));
}

TEST_P(EitherInput, ReportsAnOpeningRestAtOnceAndThenWaits) {
  const Score score{rest(), note(60), note(64)};
  const Performance performance = perform(score, {.stops = {{1, Seconds(5)}}, .lead = {}});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST_P(EitherInput, ReportsGraceNotes) {
  const Score score{note(60), note(64), note(71, 0), note(69), note(74, 0), note(76, 0), note(72), note(67)};
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST_P(EitherInput, StaysInATrillThatSharesANoteWithTheNextEvent) {
  const Score score{note(60),
                    note(64),
                    compound(Kind::trill, {stage({69}), stage({71})}, 4),
                    chord({62, 69}),
                    compound(Kind::trill, {stage({72, 76}), stage({74, 77})}, 3),
                    note(67)};
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance, 0.2));
}

TEST_P(EitherInput, FollowsAMultiAsOneEvent) {
  Stage shake = stage({72, 74});
  shake.trill = true;
  const Score score{note(60), compound(Kind::sequence, {stage({62}), stage({65, 69}), shake, stage({67})}, 4),
                    note(65), note(62)};
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST(Glissando, IsNotLeftWhenItPassesThePitchOfTheNextEvent) {
  const Score score{note(67), compound(Kind::glissando, {stage({60}), stage({72})}, 4), note(66), note(62)};
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  rehearsal.hear(record(performance, {.family = Family::bowed}));
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST(Microtones, AreFollowed) {
  const Score score = notes({69, 69.5, 71, 70.5, 72.5, 74, 73.5, 67.5, 69});
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  rehearsal.hear(record(performance, {.family = Family::blown}));
  EXPECT_TRUE(rehearsal.followed(performance, 0.15));
}

TEST_P(EitherInput, HoldsAFermataAndKeepsTheTempo) {
  Score score{note(60), note(62), note(64), note(65), note(67), rest(), note(69), note(71)};
  score[4].fermata = true;
  Score played = score;
  played[4].duration = {5};
  const Performance performance = perform(played, {.rubato = 0});
  Rehearsal rehearsal(score);
  play(rehearsal, performance, Family::blown);
  ASSERT_TRUE(rehearsal.followed(performance, 0.3));
  EXPECT_NEAR(rehearsal.cues[6].tempo.bpm, 120, 4);
}

TEST_P(EitherInput, GivesTheRestAfterAStaccatoNoteItsWrittenTime) {
  Score score{note(60), note(62), note(64), note(67, 2), rest(), note(72)};
  for (Event& event : score) event.detached = true;
  const Performance performance = perform(score, {.rubato = 0});
  Rehearsal rehearsal(score);
  play(rehearsal, performance, Family::blown);
  EXPECT_TRUE(rehearsal.followed(performance, 0.15));
}

TEST_P(EitherInput, PassesAMissedNoteButNeverAHook) {
  Score score = notes({60, 62, 64, 70, 67, 65, 72, 74, 76, 77});
  const Performance performance = perform(score, {.route = route({{0, 3}, {4, 10}})});
  Rehearsal plain(score);
  play(plain, performance);
  // In sound it may take the note after next to tell, and a cue that late is left out.
  const Indices heard = plain.indices();
  const bool leftOut = GetParam() == Input::audio && std::count(heard.begin(), heard.end(), 4) == 0;
  EXPECT_EQ(heard, route({{0, 3}, {leftOut ? 5 : 4, 10}}));

  score[3].hook = true;
  Rehearsal hooked(score);
  play(hooked, performance);
  EXPECT_EQ(hooked.indices(), route({{0, 3}}));
  play(hooked, perform(score, {.route = route({{3, 10}})}));
  EXPECT_EQ(hooked.indices(), route({{0, 10}}));
}

TEST_P(EitherInput, WaitsBeforeAManualEventUntilItIsPassedByHand) {
  Score score = notes({60, 62, 0, 67, 69, 71, 72, 74});
  score[2] = compound(Kind::manual, {}, 1);
  Rehearsal rehearsal(score);
  play(rehearsal, perform(score));
  EXPECT_EQ(rehearsal.indices(), (Indices{0, 1}));
  rehearsal.listener.expect(3, true);
  play(rehearsal, perform(score, {.route = route({{3, 8}})}));
  EXPECT_EQ(rehearsal.indices(), route({{0, 2}, {3, 8}}));
}

TEST_P(EitherInput, TakesWrittenJumpsOnTheirFirstNoteEvenWithoutRecovery) {
  Score score = notes({60, 62, 64, 65, 67, 69, 71, 74, 76, 72});
  score[3].jumps = {0, 7};
  const Performance performance = perform(score, {.route = route({{0, 4}, {0, 4}, {0, 4}, {7, 10}})});
  Rehearsal rehearsal(score, {.recovery = false});
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST_P(EitherInput, RepeatsAnEventThatJumpsToItself) {
  Score score = notes({60, 64, 67});
  score[1].jumps = {1};
  const Performance performance = perform(score, {.route = {0, 1, 1, 1, 2}});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance, 0.15));
}

TEST_P(EitherInput, JumpsFromARest) {
  Score score{note(60), note(64), rest(), note(67), note(69)};
  score[2].jumps = {0};
  const Performance performance = perform(score, {.route = route({{0, 3}, {0, 5}}), .rubato = 0.03});
  Rehearsal rehearsal(score, {.recovery = false});
  play(rehearsal, performance, Family::blown);
  EXPECT_TRUE(rehearsal.followed(performance, 0.25));
}

TEST_P(EitherInput, TakesJumpTargetsThatChange) {
  const Score score = notes({60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 79, 77});
  const Performance performance = perform(score, {.route = route({{0, 2}, {9, 12}})});
  Rehearsal rehearsal(score, {.recovery = false});
  rehearsal.listener.setJumps(1, Indices{9, 500});
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST_P(EitherInput, WaitsAtTheStartAndThroughLongStops) {
  const Score score = tune(16, 3);
  const Performance performance =
      perform(score, {.stops = {{5, Seconds(7)}, {11, Seconds(30)}}, .lead = Seconds(8)});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_TRUE(rehearsal.followed(performance));
  EXPECT_EQ(rehearsal.gaugeAt(6).status, GetParam() == Input::audio ? Status::waiting : Status::noSignal);
}

// Seconds from the leap, at step `at` of the route, to the first right cue after which all are right.
double recoveryTime(const Rehearsal& rehearsal, const Performance& performance, std::size_t at) {
  std::size_t found = performance.onsets.size() - 1;
  while (found > at && std::abs(rehearsal.lateness(performance.onsets[found - 1])) < 0.3) --found;
  return (performance.onsets[found].time - performance.onsets[at].time).count();
}

TEST_P(EitherInput, FindsThePlayerAfterASkipOrARestart) {
  const Score score = tune(70, 11, true);
  for (const Interpretation& leap :
       {Interpretation{.route = route({{0, 15}, {50, 65}})},
        Interpretation{.route = route({{0, 15}, {3, 18}}), .stops = {{15, Seconds(2)}}}}) {
    const Performance performance = perform(score, leap);
    Rehearsal rehearsal(score);
    play(rehearsal, performance);
    EXPECT_LT(recoveryTime(rehearsal, performance, 15), 1.5);
  }
}

TEST_P(EitherInput, GoesOnAfterARestartInAStrainThatIsWrittenTwice) {
  const Score strain = tune(10, 5), coda = tune(40, 8, true);
  Score score = strain;
  score.insert(score.end(), strain.begin(), strain.end());
  score.insert(score.end(), coda.begin(), coda.end());
  const Performance performance =
      perform(score, {.route = route({{0, 55}, {10, 20}}), .stops = {{55, Seconds(3)}}});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  // Nothing tells which of the two is meant.
  for (std::size_t step = 60; step < 65; ++step) {
    const Performance::Onset second = performance.onsets[step], first{second.event - 10, second.time};
    EXPECT_LT(std::min(std::abs(rehearsal.lateness(first)), std::abs(rehearsal.lateness(second))), 0.15)
        << step;
  }
}

TEST_P(EitherInput, FindsThePlayerFarAwayInALongScore) {
  const Score score = tune(5000, 4, true);
  const Performance performance = perform(score, {.route = route({{0, 10}, {4000, 4050}})});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_LT(recoveryTime(rehearsal, performance, 10), 12);
}

TEST_P(EitherInput, DoesNotLeapWithoutRecovery) {
  const Score score = tune(90, 11, true);
  Rehearsal rehearsal(score, {.recovery = false});
  play(rehearsal, perform(score, {.route = route({{0, 15}, {75, 87}})}));
  const Indices indices = rehearsal.indices();
  EXPECT_TRUE(std::is_sorted(indices.begin(), indices.end()));
  EXPECT_LT(indices.back(), 50U);
}

TEST_P(EitherInput, DoesNotLeapOverWrongNotesInMusicThatRepeatsItself) {
  const Score strain = tune(12, 5);
  Score score;
  for (int time = 0; time < 3; ++time) score.insert(score.end(), strain.begin(), strain.end());
  Score played = score;
  for (const std::size_t wrong : {7, 16, 17, 28}) played[wrong].stages[0].pitches[0].midi += 1;
  const Performance performance = perform(played);
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  const Indices indices = rehearsal.indices();
  EXPECT_TRUE(std::is_sorted(indices.begin(), indices.end()));
  EXPECT_GE(rehearsal.share(performance, 0.15), 30.0 / 36);
}

TEST_P(EitherInput, ReportsAShortStepBackOnlyWhenAskedTo) {
  const Score score = notes({60, 67, 62, 69, 64, 71, 65, 72, 74, 76});
  const Performance performance =
      perform(score, {.route = route({{0, 8}, {4, 10}}), .stops = {{8, Seconds(3)}}});
  Rehearsal plain(score), zigzag(score, {.zigzag = true});
  play(plain, performance);
  play(zigzag, performance);
  EXPECT_EQ(plain.indices(), route({{0, 10}}));
  EXPECT_GT(zigzag.cues.size(), 10U);
  EXPECT_EQ(zigzag.cues.back().index, 9U);
}

TEST_P(EitherInput, SaysWhenItIsLostAndWhenItIsFoundAgain) {
  const Score score = tune(24, 2);
  Rehearsal rehearsal(score);
  play(rehearsal, perform(score, {.route = route({{0, 8}})}));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::following);
  EXPECT_GT(rehearsal.gauges.back().confidence, 0.7);
  play(rehearsal, perform(notes({49, 54, 46, 51, 44, 54, 49, 42, 46, 51})));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::lost);
  EXPECT_LT(rehearsal.gauges.back().confidence, 0.4);
  play(rehearsal, perform(score, {.route = route({{8, 24}})}));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::following);
  EXPECT_EQ(rehearsal.cues.back().index, 23U);
}

TEST_P(EitherInput, StartsAnywhereAndStops) {
  const Score score = tune(30, 6);
  const Performance performance = perform(score, {.route = route({{20, 26}})});
  Rehearsal rehearsal(score);
  rehearsal.listener.expect(20);
  play(rehearsal, performance);
  rehearsal.listener.stop();
  play(rehearsal, perform(score, {.route = route({{26, 30}})}));
  EXPECT_TRUE(rehearsal.followed(performance));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::off);
}

TEST_P(EitherInput, SurvivesOddScores) {
  const Performance performance = perform(tune(6, 1));
  Event crowd = note(30);
  for (int pitch = 31; pitch < 120; ++pitch) crowd.stages[0].pitches.push_back({static_cast<double>(pitch)});
  Event stuck = note(60, 1e300);
  stuck.tempo = {0};
  for (const Score& score :
       {Score{}, Score{rest(0)}, Score(300, rest(0)), Score{crowd, note(1), note(NAN), note(190)},
        Score{stuck, note(62, 1e-300), compound(Kind::glissando, {stage({}), stage({60})}, -1)}}) {
    Rehearsal rehearsal(score);
    play(rehearsal, performance);
    rehearsal.listener.expect(score.size() + 5, true, Tempo{INFINITY});
    play(rehearsal, performance);
    EXPECT_FALSE(rehearsal.gauges.empty());
    for (const auto& gauge : rehearsal.gauges) ASSERT_TRUE(gauge.confidence >= 0 && gauge.confidence <= 1);
    for (const auto& cue : rehearsal.cues)
      ASSERT_TRUE(cue.index < score.size() && std::isfinite(cue.tempo.bpm));
  }
}

}  // namespace
}  // namespace colla::listener::testing
