// Wrong and dropped notes in sound, and a player who enters where the listener does not expect it.
#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

constexpr std::size_t slip = 5;

// Of the event after the slip, and the one after that.
void expectOnTime(const Score& score, const Performance& performance, Family family) {
  Rehearsal rehearsal(score);
  rehearsal.hear(record(performance, {.family = family}));
  for (const auto& onset : std::span(performance.onsets).last(2))
    EXPECT_NEAR(rehearsal.lateness(onset), 0, 0.25) << onset.event << ", family " << static_cast<int>(family);
}

const Score scale = notes({60, 62, 64, 65, 67, 69, 71, 72});

TEST(SlipsInSound, TheCueAfterAWrongNoteIsOnTime) {
  for (const Family family : {Family::struck, Family::bowed, Family::sung}) {
    for (const double pitch : {68, 63}) {
      Score played = scale;
      played[slip] = note(pitch);
      expectOnTime(scale, perform(played), family);
    }
  }
}

TEST(SlipsInSound, TheCueAfterADroppedNoteIsOnTimeWhetherOrNotItsTimeIsKept) {
  for (const Family family : {Family::struck, Family::bowed, Family::sung}) {
    Score played = scale;
    played[slip] = rest();
    expectOnTime(scale, perform(played), family);
    expectOnTime(scale, perform(scale, {.route = route({{0, slip}, {slip + 1, 8}})}), family);
  }
}

TEST(SlipsInSound, ADroppedNoteIsNotHeardLateInTheNextASemitoneAway) {
  constexpr std::size_t dropped = 6;
  Score played = scale;
  played[dropped] = rest();
  const Performance performance = perform(played);
  for (const Family family : {Family::struck, Family::blown, Family::bowed}) {
    Rehearsal rehearsal(scale);
    rehearsal.hear(record(performance, {.family = family}));
    EXPECT_EQ(rehearsal.indices(), route({{0, dropped}, {dropped + 1, 8}})) << static_cast<int>(family);
  }
}

TEST(SlipsInSound, AHookIsNotPassedOnAWrongNote) {
  Score score = notes({60, 64, 62, 67, 65, 69, 71, 67, 72, 74});
  for (const double pitch : {67, 63}) {
    Score played = score;
    played[4] = note(pitch);
    score[4].hook = true;
    Rehearsal rehearsal(score);
    rehearsal.hear(record(perform(played), {.family = Family::blown}));
    EXPECT_EQ(rehearsal.indices(), route({{0, 4}})) << pitch;
  }
}

TEST(SlipsInSound, APlayerWhoBeginsInTheMiddleIsFound) {
  const Score score = tune(60, 7);
  for (const std::size_t entry : {9, 24, 40}) {
    const Performance performance = perform(score, {.route = route({{entry, entry + 14}})});
    Rehearsal rehearsal(score);
    rehearsal.hear(record(performance, {.family = Family::blown}));
    for (const auto& onset : std::span(performance.onsets).last(4))
      EXPECT_NEAR(rehearsal.lateness(onset), 0, 0.1) << entry << ", event " << onset.event;
  }
}

TEST(SlipsInSound, APlayerWhoEntersInAFigureThatRepeatsManyTimesIsFound) {
  const Score figure = notes({60, 64, 67, 62, 65, 69, 71, 72});
  Score score;
  for (int time = 0; time < 40; ++time) score.insert(score.end(), figure.begin(), figure.end());
  const Performance performance = perform(score, {.route = route({{0, 32}}), .rubato = 0});
  const std::vector<float> sound = record(performance, {.family = Family::blown});
  for (std::size_t entry = 0; entry < figure.size(); ++entry) {
    const double cut = performance.onsets[entry].time.count() + 0.2;
    Rehearsal rehearsal(score);
    rehearsal.hear(std::span(sound).subspan(static_cast<std::size_t>(cut * testRate)));
    ASSERT_GE(rehearsal.cues.size(), figure.size()) << entry;
    EXPECT_EQ(rehearsal.cues.back().index % figure.size(), 7U) << entry;
    EXPECT_NEAR(rehearsal.cues.back().time + cut, performance.onsets.back().time.count(), 0.1) << entry;
  }
}

}  // namespace
}  // namespace colla::listener::testing
