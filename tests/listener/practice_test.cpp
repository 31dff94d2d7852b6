// Loops and restarts, and places that are alike.
#include <cmath>

#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

Score joined(std::initializer_list<Score> parts) {
  Score score;
  for (const Score& part : parts) score.insert(score.end(), part.begin(), part.end());
  return score;
}

// Plays up to event 26, and then from 20 four times more.
Performance loops(const Score& score) {
  const Seconds breath(0.6);
  return perform(score, {.route = route({{10, 26}, {20, 26}, {20, 26}, {20, 26}, {20, 30}}),
                         .stops = {{16, breath}, {22, breath}, {28, breath}, {34, breath}}});
}

TEST_P(EitherInput, FollowsALoopFromItsFirstNoteOnceItHasBeenPlayed) {
  const Score score = tune(40, 11);
  const Performance performance = loops(score);
  Rehearsal rehearsal(score);
  rehearsal.listener.expect(10);
  play(rehearsal, performance);
  for (std::size_t step = 28; step < performance.onsets.size(); ++step)
    EXPECT_NEAR(rehearsal.lateness(performance.onsets[step]), 0, 0.15) << step;
}

TEST(Practice, ALoopIsTakenUpAgainAfterAFewNotesThatAreNotInIt) {
  const Score score = tune(30, 2);
  Rehearsal rehearsal(score);
  rehearsal.press(perform(
      score, {.route = route({{0, 16}, {8, 16}, {8, 16}}), .stops = {{16, Seconds(2)}, {24, Seconds(2)}}}));
  rehearsal.press(perform(notes({85, 87, 90, 82})));
  rehearsal.now -= 1;
  Performance again = perform(score, {.route = route({{8, 16}}), .lead = {}});
  const Seconds start(rehearsal.now);
  rehearsal.press(again);
  for (const auto& onset : std::span(again.onsets).subspan(2))
    EXPECT_NEAR(rehearsal.lateness({onset.event, onset.time + start}), 0, 0.01) << onset.event;
}

TEST_P(EitherInput, GoesBackAfterAStopThoughTheSamePassageLiesNearerAhead) {
  const Score strain = tune(10, 5);
  const Score score = joined({tune(4, 2), strain, tune(30, 8), strain});
  const Performance performance =
      perform(score, {.route = route({{0, 32}, {4, 14}}), .stops = {{32, Seconds(1.2)}}});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_EQ(rehearsal.cues.back().index, 13U);
  for (const auto& cue : rehearsal.cues) EXPECT_LT(cue.index, 36U);
}

TEST_P(EitherInput, PrefersThePlaceOfTheLastRestartToANearerOneLikeIt) {
  const Score strain = tune(8, 5);
  const Score score = joined({tune(4, 2), strain, tune(6, 8), strain, tune(10, 9)});
  const Performance performance = perform(
      score, {.route = route({{0, 16}, {4, 32}, {4, 12}}), .stops = {{16, Seconds(2)}, {44, Seconds(2)}}});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  EXPECT_EQ(rehearsal.cues.back().index, 11U);
}

TEST_P(EitherInput, FindsAPlayerWhoEntersInAFigureThatRepeatsManyTimes) {
  const Score figure = notes({60, 64, 67, 62, 65, 69, 71, 68, 73, 75, 70, 66});
  Score score;
  for (int time = 0; time < 40; ++time) score.insert(score.end(), figure.begin(), figure.end());
  const Performance performance = perform(score, {.route = route({{7, 40}})});
  Rehearsal rehearsal(score);
  play(rehearsal, performance);
  ASSERT_GE(rehearsal.cues.size(), 24U);
  // Nothing tells which round is meant, so it keeps to the one that is under way or waits for the next.
  const std::size_t end = rehearsal.cues.front().index < 2 ? 40 - figure.size() : 40;
  EXPECT_EQ(rehearsal.indices(), route({{end - rehearsal.cues.size(), end}}));
}

}  // namespace
}  // namespace colla::listener::testing
