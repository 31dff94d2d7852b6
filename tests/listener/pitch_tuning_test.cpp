// Raw pitches in the player's own tuning.
#include <cmath>

#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

// As a tracker's stream, with a vibrato. Returns the performance as it lay in the rehearsal's time.
Performance sing(Rehearsal& rehearsal, Performance performance) {
  for (int step = 0; 0.01 * step < performance.end.count() + 1; ++step) {
    const Seconds time(0.01 * step);
    double pitch = 0;
    for (const auto& played : performance.notes) {
      if (time >= played.start && time < played.end) pitch = played.pitch + 0.1 * std::sin(0.35 * step);
    }
    rehearsal.take(rehearsal.listener.hearPitch(Seconds(rehearsal.now) + time, pitch, 0.5));
  }
  for (auto& onset : performance.onsets) onset.time += Seconds(rehearsal.now);
  rehearsal.now += performance.end.count() + 1;
  return performance;
}

double semitonesFound(const Rehearsal& rehearsal) {
  return 12 * std::log2(rehearsal.gauges.back().tuning / 440);
}

TEST(PitchTuning, ANearOneIsFollowedFromTheFirstNote) {
  const Score score = tune(12, 3);
  for (const double offset : {-0.5, 0.5}) {
    Rehearsal rehearsal(score);
    EXPECT_TRUE(rehearsal.followed(sing(rehearsal, perform(score, {.transposition = offset})))) << offset;
    EXPECT_NEAR(semitonesFound(rehearsal), offset, 0.15);
  }
}

TEST(PitchTuning, AFarOneIsFoundWithinThreeNotesAndKeptForTheNextRun) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Score score = tune(16, seed);
    for (const double offset : {-2.4, -2.0, -1.0, 0.8, 1.5, 2.4, -13.0}) {
      SCOPED_TRACE(::testing::Message() << "tune " << seed << " by " << offset);
      const Performance performance = perform(score, {.transposition = offset});
      Rehearsal rehearsal(score);
      sing(rehearsal, performance);
      for (const auto& onset : std::span(performance.onsets).subspan(2))
        EXPECT_NEAR(rehearsal.lateness(onset), 0, 0.1) << onset.event;
      EXPECT_NEAR(semitonesFound(rehearsal), std::remainder(offset, 12), 0.15);
      if (offset < -12) continue;
      rehearsal.cues.clear();
      rehearsal.listener.expect(0);
      EXPECT_TRUE(rehearsal.followed(sing(rehearsal, performance)));
    }
  }
}

TEST(PitchTuning, GoesWithASingerWhoDrifts) {
  const Score score = tune(40, 5);
  Performance performance = perform(score);
  for (auto& played : performance.notes) played.pitch -= 2 * played.start / performance.end;
  Rehearsal rehearsal(score);
  EXPECT_TRUE(rehearsal.followed(sing(rehearsal, performance)));
  EXPECT_NEAR(semitonesFound(rehearsal), -2, 0.3);
}

TEST(PitchTuning, ARestWaitsForAFlatNoteToEnd) {
  const Score score{note(60), note(64), note(62), note(67), rest(2), note(65)};
  Performance performance = perform(score, {.transposition = -1.3});
  const Seconds end = performance.notes[3].end += Seconds(0.5);
  Rehearsal rehearsal(score);
  sing(rehearsal, performance);
  EXPECT_NEAR(rehearsal.lateness({4, end}), 0, 0.03);
}

TEST(PitchTuning, IsNotLookedForWhenItIsFixedNorAmongKeys) {
  const Score score = notes({60, 67, 64, 72, 55, 62, 69, 59});
  const Performance performance = perform(score, {.transposition = -1});
  Rehearsal fixed(score, {.fixedTuning = true}), told(score, {.tuning = 415.3, .fixedTuning = true});
  Rehearsal keys(score);
  sing(fixed, perform(score, {.transposition = -2}));
  keys.press(performance);
  for (const Rehearsal* rehearsal : {&fixed, &keys}) {
    EXPECT_LE(rehearsal->cues.size(), 1U);
    EXPECT_EQ(semitonesFound(*rehearsal), 0);
  }
  EXPECT_TRUE(told.followed(sing(told, performance)));
}

TEST(PitchTuning, DoesNotMoveTheKeysOfAKeyboard) {
  const Score score = tune(12, 4);
  Rehearsal rehearsal(score);
  sing(rehearsal, perform(score, {.transposition = -1}));
  rehearsal.cues.clear();
  rehearsal.listener.expect(0);
  rehearsal.press(perform(score));
  EXPECT_EQ(rehearsal.indices(), route({{0, 12}}));
}

}  // namespace
}  // namespace colla::listener::testing
