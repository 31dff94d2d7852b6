// Players at another pitch than the score's: found, followed as they drift, or given by a setting.
#include "listener/pitch.hpp"
#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

double offsetFound(const Rehearsal& rehearsal) { return toMidi(rehearsal.gauges.back().tuning) - 69; }

TEST(Tuning, WithinSixtyCentsIsFollowedFromTheFirstNote) {
  const Score score = tune(10, 7);
  for (const double shift : {-0.6, -0.45, 0.3, 0.5, 0.6}) {
    const Performance performance = perform(score, {.transposition = shift});
    Rehearsal rehearsal(score);
    rehearsal.hear(record(performance, {.family = Family::blown}));
    EXPECT_TRUE(rehearsal.followed(performance, 0.15)) << shift;
    EXPECT_NEAR(offsetFound(rehearsal), shift, 0.06);
  }
}

TEST(Tuning, FarOffIsFoundInAFewNotesAndKeptForTheNextScore) {
  for (const auto& [shift, chords] :
       {std::pair(-1.01, true), std::pair(-2.0, false), std::pair(2.4, false)}) {
    const Score score = tune(10, 7, chords), next = tune(4, 3, chords);
    const Performance performance = perform(score, {.transposition = shift});
    Rehearsal rehearsal(score);
    rehearsal.hear(record(performance));
    for (const auto& onset : std::span(performance.onsets).subspan(3))
      EXPECT_NEAR(rehearsal.lateness(onset), 0, 0.1) << shift << ", event " << onset.event;
    EXPECT_NEAR(offsetFound(rehearsal), shift, 0.1);

    rehearsal.listener.load(next);
    rehearsal.listener.expect(0);
    rehearsal.cues.clear();
    rehearsal.now = 0;
    const Performance encore = perform(next, {.transposition = shift});
    rehearsal.hear(record({.end = Seconds(0.5)}));
    EXPECT_NEAR(offsetFound(rehearsal), shift, 0.1);
    rehearsal.now = 0;
    rehearsal.hear(record(encore));
    EXPECT_TRUE(rehearsal.followed(encore)) << shift;
  }
}

TEST(Tuning, FollowsASingerWhoSinksByATone) {
  const Score score = tune(30, 4);
  Performance performance = perform(score);
  for (auto& played : performance.notes) played.pitch -= 2 * played.start / performance.end;
  Rehearsal rehearsal(score);
  rehearsal.hear(record(performance, {.family = Family::sung}));
  EXPECT_TRUE(rehearsal.followed(performance, 0.2));
  EXPECT_NEAR(offsetFound(rehearsal), -1.9, 0.25);
}

TEST(Tuning, FollowsASingerWhoMissesALeapAndCarriesOnInANewKey) {
  const Score score = notes({60, 62, 64, 65, 64, 62, 59, 60, 69, 71, 69, 67, 69, 72, 67, 65, 64, 67});
  for (const double miss : {-3, -2, 2}) {
    Performance performance = perform(score);
    synthesis::Random random(3);
    for (std::size_t i = 0; i < score.size(); ++i)
      performance.notes[i].pitch += 0.2 * random.normal() + (i >= 8 ? miss : 0);
    Rehearsal rehearsal(score);
    rehearsal.hear(record(performance, {.family = Family::sung}));
    for (const auto& onset : std::span(performance.onsets).subspan(10))
      EXPECT_NEAR(rehearsal.lateness(onset), 0, 0.2) << miss << ", event " << onset.event;
    EXPECT_NEAR(offsetFound(rehearsal), miss, 0.4);
  }
}

TEST(Tuning, ThatWasFoundIsNotAddedToATranspositionGivenInMidRun) {
  const Score score = tune(16, 7);
  const Performance performance = perform(score, {.transposition = -2});
  const std::vector<float> sound = record(performance, {.family = Family::blown});
  const auto change = static_cast<std::size_t>((performance.onsets[7].time.count() + 0.15) * testRate);
  Rehearsal rehearsal(score, {.recovery = false});
  rehearsal.hear(std::span(sound).first(change));
  EXPECT_NEAR(offsetFound(rehearsal), -2, 0.1);
  rehearsal.listener.configure({.transposition = -2, .recovery = false});
  rehearsal.hear(std::span(sound).subspan(change));
  for (const auto& onset : std::span(performance.onsets).subspan(8))
    EXPECT_NEAR(rehearsal.lateness(onset), 0, 0.12) << onset.event;
  EXPECT_NEAR(offsetFound(rehearsal), 0, 0.1);
}

TEST(Settings, TuneSetsTheNominalPitch) {
  const Score score = tune(8, 7);
  const Performance performance = perform(score, {.transposition = toMidi(392) - 69});
  Rehearsal rehearsal(score, {.tuning = 392});
  rehearsal.hear(record(performance));
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST(Settings, CalibrationMeasuresTheTuningAfreshWhileStopped) {
  Rehearsal rehearsal(tune(4, 1));
  rehearsal.listener.stop();
  rehearsal.hear(record(perform(tune(20, 1), {.transposition = -0.15}), {.family = Family::blown}));
  rehearsal.listener.configure({.calibrating = true});
  rehearsal.hear(record(perform({note(69, 4)}, {.transposition = 0.2}), {.family = Family::blown}));
  EXPECT_NEAR(offsetFound(rehearsal), 0.2, 0.07);
  EXPECT_TRUE(rehearsal.cues.empty());
}

TEST(Settings, AFixedTuningIsKeptTo) {
  const Score score = tune(10, 7);
  for (const double shift : {0.25, -2.0}) {
    const Performance performance = perform(score, {.transposition = shift});
    Rehearsal rehearsal(score, {.tuning = 442, .fixedTuning = true});
    rehearsal.hear(record(performance, {.family = Family::blown}));
    EXPECT_EQ(rehearsal.share(performance, 0.15) > 0.5, shift > 0);
    EXPECT_NEAR(rehearsal.gauges.back().tuning, 442, 1e-6);
  }
}

TEST_P(EitherInput, FollowsATransposingInstrument) {
  const Score score{note(64), chord({60, 67}), note(71), note(69, 2), rest(), note(72)};
  for (const double shift : {-14.0, 7.0}) {
    const Performance performance = perform(score, {.rubato = 0.03, .transposition = shift});
    Rehearsal rehearsal(score, {.transposition = shift});
    play(rehearsal, performance, Family::blown);
    EXPECT_TRUE(rehearsal.followed(performance, 0.25)) << shift;
    EXPECT_NEAR(rehearsal.gauges.back().tuning, 440, 3);
  }
}

TEST(Settings, ATranspositionMayHaveAFraction) {
  const Score score = tune(6, 7);
  const Performance performance = perform(score, {.transposition = -3.5});
  Rehearsal sound(score, {.transposition = -3.5}), pitches(score, {.transposition = -3.5});
  sound.hear(record(performance, {.family = Family::blown}));
  EXPECT_TRUE(sound.followed(performance));
  EXPECT_NEAR(sound.gauges.back().tuning, 440, 3);
  for (const auto& played : performance.notes)
    pitches.take(pitches.listener.hearPitch(played.start, played.pitch, 0.5));
  pitches.take(pitches.listener.advanceTo(performance.end));
  EXPECT_TRUE(pitches.followed(performance));
}

}  // namespace
}  // namespace colla::listener::testing
