// Wrong and dropped notes, and chords that are played thin.
#include <cmath>
#include <string>

#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

constexpr std::size_t slip = 4;  // the event that goes wrong

Score slow(Score score) {
  for (Event& event : score) event.tempo = {60};
  return score;
}

Score scale() { return slow(notes({60, 62, 64, 65, 67, 69, 71, 72, 74})); }
Score leaps() { return slow(notes({60, 67, 55, 72, 64, 76, 57, 69, 62})); }
Score repeated() { return slow(notes({60, 64, 67, 67, 67, 67, 67, 64, 60})); }
Score chords() {
  return slow({chord({48, 64, 67}), chord({53, 65, 69}), chord({55, 62, 71}), chord({48, 64, 72}),
               chord({45, 60, 76}), chord({50, 65, 74}), chord({43, 62, 71}), chord({52, 67, 72}),
               chord({48, 64, 79})});
}

Score shifted(Score score, std::size_t event, double semitones) {
  for (Pitch& pitch : score[event].stages[0].pitches) pitch.midi += semitones;
  return score;
}

// As the values of a pitch tracker, a little out of tune.
void sing(Rehearsal& rehearsal, const Performance& performance) {
  for (const auto& played : performance.notes)
    rehearsal.take(rehearsal.listener.hearPitch(played.start, played.pitch + 0.15, 0.5));
}

// The events from `first` to `last` have their cues on time or not at all, and the others on time.
void expectInTime(const Rehearsal& rehearsal, const Performance& performance, std::size_t first,
                  std::size_t last, double within = 0.01) {
  for (const Performance::Onset& onset : performance.onsets) {
    const double late = rehearsal.lateness(onset);
    if (onset.event >= first && onset.event <= last && std::isinf(late)) continue;
    EXPECT_NEAR(late, 0, within) << "event " << onset.event;
  }
}

TEST(Slips, AWrongNoteHasItsCueOnTimeOrNeverAndDelaysNoOther) {
  for (const Score& score : {scale(), leaps(), repeated(), chords()}) {
    for (const double semitones : {-12, -6, -1, 1, 6, 11}) {
      SCOPED_TRACE(std::to_string(score[1].stages[0].pitches[0].midi) + " by " + std::to_string(semitones));
      const Performance performance = perform(shifted(score, slip, semitones), {.rubato = 0.05});
      Rehearsal pressed(score), sung(score);
      pressed.press(performance);
      expectInTime(pressed, performance, slip, slip);
      if (score[0].stages[0].pitches.size() > 1) continue;
      sing(sung, performance);
      expectInTime(sung, performance, slip, slip);
    }
  }
}

TEST(Slips, ANeighbouringKeyFiresTheCue) {
  const Performance performance = perform(shifted(leaps(), slip, 1));
  Rehearsal rehearsal(leaps());
  rehearsal.press(performance);
  EXPECT_TRUE(rehearsal.followed(performance, 0));
}

TEST(Slips, NeitherOfTwoWrongNotesHasALateCue) {
  for (const Score& score : {scale(), leaps()}) {
    for (const double first : {-6, -1, 6}) {
      for (const double second : {-6, -1, 1, 6}) {
        SCOPED_TRACE(std::to_string(score[1].stages[0].pitches[0].midi) + " by " + std::to_string(first) +
                     ", " + std::to_string(second));
        const Performance performance =
            perform(shifted(shifted(score, slip, first), slip + 1, second), {.rubato = 0.05});
        Rehearsal rehearsal(score);
        rehearsal.press(performance);
        expectInTime(rehearsal, performance, slip, slip + 1);
      }
    }
  }
}

TEST_P(EitherInput, NeverGivesAWrongNoteALateCue) {
  for (const double semitones : {1, 6}) {
    const Performance performance = perform(shifted(scale(), slip, semitones));
    Rehearsal rehearsal(scale());
    play(rehearsal, performance);
    const double late = rehearsal.lateness(performance.onsets[slip]);
    EXPECT_TRUE(std::isinf(late) || late < 0.3) << late;
    EXPECT_NEAR(rehearsal.lateness(performance.onsets.back()), 0, 0.12);
  }
}

TEST(Slips, TheNoteAfterADroppedOneIsOnTimeWhetherOrNotItsTimeIsKept) {
  for (const Score& score : {scale(), leaps(), chords()}) {
    for (const double kept : {0, 1}) {
      SCOPED_TRACE(std::to_string(score[1].stages[0].pitches[0].midi) + " kept " + std::to_string(kept));
      const Performance performance = perform(
          score,
          {.route = route({{0, slip}, {slip + 1, 9}}), .stops = {{slip, Seconds(kept)}}, .rubato = 0.05});
      Rehearsal pressed(score), sung(score);
      pressed.press(performance);
      EXPECT_TRUE(pressed.followed(performance, 0));
      if (score[0].stages[0].pitches.size() > 1) continue;
      sing(sung, performance);
      EXPECT_TRUE(sung.followed(performance, 0));
    }
  }
}

TEST(Slips, ANoteThatIsDroppedJustAfterTheStartDelaysNoCue) {
  const Score score = slow(notes({60, 62, 64, 65, 67}));
  const Performance performance = perform(score, {.route = {0, 1, 3, 4}, .rubato = 0});
  Rehearsal rehearsal(score);
  rehearsal.press(performance);
  EXPECT_TRUE(rehearsal.followed(performance, 0));
}

TEST(Slips, AWrongNoteThatIsPutRightIsNotTakenForTheNextEvent) {
  const Score score = leaps();
  Performance performance = perform(score, {.stops = {{slip, Seconds(0.5)}}, .rubato = 0});
  const Seconds wrong = performance.onsets[slip].time - Seconds(0.5);
  performance.notes.push_back({wrong, wrong + Seconds(0.2), 65});
  Rehearsal rehearsal(score);
  rehearsal.press(performance);
  EXPECT_TRUE(rehearsal.followed(performance, 0.501));
}

TEST(Slips, TheTopVoiceAloneIsFollowed) {
  Score score = tune(40, 3);
  const Performance performance = perform(score);
  for (Event& event : score) {
    std::vector<Pitch>& pitches = event.stages[0].pitches;
    for (const double below : {5, 8, 17, 24}) pitches.push_back({pitches[0].midi - below});
  }
  Rehearsal rehearsal(score);
  rehearsal.press(performance);
  // One note of five is too little to begin on.
  for (std::size_t step = 5; step < score.size(); ++step)
    EXPECT_NEAR(rehearsal.lateness(performance.onsets[step]), 0, 0.001) << step;
}

TEST(Slips, APianistWhoBeginsInTheWrongOctaveIsFollowed) {
  const Score score = tune(20, 3, true);
  Score played = score;
  for (std::size_t event = 0; event < 8; ++event) played = shifted(played, event, -12);
  const Performance performance = perform(played);
  Rehearsal rehearsal(score);
  rehearsal.press(performance);
  EXPECT_GE(rehearsal.share(performance, 0.01), 0.9);
}

}  // namespace
}  // namespace colla::listener::testing
