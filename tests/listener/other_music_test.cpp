// Notes that are not the piece: another one, and noodling before the start and in waits.
#include <cmath>

#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

// In the key and the range of every other tune.
Performance noodling(std::uint64_t seed, std::size_t count, bool bass = false) {
  return perform(tune(count, 100 + seed, bass), {.seed = seed, .speed = 1.3, .rubato = 0.3});
}

// Short pieces with pauses of 1 to 10 s between them, for five minutes.
void playRecital(Rehearsal& rehearsal, std::uint64_t seed) {
  synthesis::Random random(seed);
  for (const double end = rehearsal.now + 300; rehearsal.now < end;) {
    rehearsal.now += random.between(0, 8);
    rehearsal.press(noodling(random.between(0, 9999), random.between(10, 40), random.chance(0.5)));
  }
}

// Plays the events from `first` to before `end`, and counts those that go by before one has its cue in time.
std::size_t missedOnEntry(Rehearsal& rehearsal, const Score& score, std::size_t first, std::size_t end) {
  Performance entry = perform(score, {.route = route({{first, end}}), .lead = Seconds(2)});
  const Seconds start(rehearsal.now);
  rehearsal.press(entry);
  for (auto& onset : entry.onsets) onset.time += start;
  std::size_t missed = 0;
  for (std::size_t step = 0; step < entry.onsets.size(); ++step) {
    if (std::abs(rehearsal.lateness(entry.onsets[step])) > 0.05) missed = step + 1;
  }
  return missed;
}

TEST(OtherMusic, ARecitalSeldomFiresACueAndThePlayerIsFoundAfterIt) {
  std::size_t cues = 0;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Score score = tune(60, seed, seed % 2 == 0);
    Rehearsal rehearsal(score);
    for (const std::size_t first : {0, 30}) {
      rehearsal.cues.clear();
      playRecital(rehearsal, seed + first);
      cues += rehearsal.cues.size();
      for (const auto& cue : rehearsal.cues) EXPECT_LT(cue.index - first, 5U) << seed;
      EXPECT_LE(missedOnEntry(rehearsal, score, first, first + 30), 6U) << seed;
    }
  }
  // Of some 120 pieces in the score's own key and range, an early one may begin as the score does.
  EXPECT_LE(cues, 5U);
}

TEST(OtherMusic, APlayerWhoEntersElsewhereAfterARecitalIsFound) {
  const Score score = tune(80, 2, true);
  Rehearsal rehearsal(score);
  playRecital(rehearsal, 1);
  EXPECT_LE(missedOnEntry(rehearsal, score, 40, 70), 15U);
}

TEST(OtherMusic, TheTrustComesBackWithALongQuietOrAStart) {
  const Score score = notes({60, 62, 64});
  Rehearsal rehearsal(score);
  playRecital(rehearsal, 1);
  EXPECT_LE(rehearsal.cues.size(), 1U);
  rehearsal.now += 30;
  EXPECT_EQ(missedOnEntry(rehearsal, score, 0, 3), 0U);
  playRecital(rehearsal, 2);
  rehearsal.listener.expect(0);
  EXPECT_EQ(missedOnEntry(rehearsal, score, 0, 3), 0U);
}

TEST(OtherMusic, TheSameFalseStartDoesNotFireAgainAndAgain) {
  const Score score = notes({60, 62, 64, 65, 67, 69, 71, 72});
  Rehearsal rehearsal(score);
  for (int time = 0; time < 10; ++time) {
    rehearsal.press(perform(notes({60, 55, 52, 48, 43, 55, 50, 47, 53, 45})));
    rehearsal.now += 3;
  }
  EXPECT_EQ(rehearsal.indices(), route({{0, 1}}));
}

TEST(OtherMusic, IsLostAndNeverALeap) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const bool bass = seed % 2 == 0;
    Rehearsal rehearsal(tune(200, seed, bass));
    rehearsal.press(noodling(seed, 200, bass));
    EXPECT_EQ(rehearsal.gaugeAt(rehearsal.now - 1.5).status, Status::lost) << seed;
    // Some of them begin like the score.
    EXPECT_LE(rehearsal.cues.size(), 3U) << seed;
    for (const auto& cue : rehearsal.cues) EXPECT_LT(cue.index, 3U) << seed;
  }
}

TEST(OtherMusic, FromAPitchTrackerIsLostToo) {
  Rehearsal rehearsal(tune(200, 1));
  for (const auto& played : noodling(3, 200).notes)
    rehearsal.take(rehearsal.listener.hearPitch(played.start, played.pitch - 0.2, 0.5));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::lost);
  EXPECT_LE(rehearsal.cues.size(), 1U);
}

TEST(OtherMusic, BeforeTheStartAndInAWaitDelaysNoEntry) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Score score = tune(24, seed, true);
    Rehearsal rehearsal(score);
    for (const std::size_t first : {0, 12}) {
      rehearsal.now += 2;
      // Nothing could tell it from the entry, if it began with the same note.
      Performance other = noodling(seed + first, 30);
      other.notes[0].pitch = 84;
      rehearsal.press(other);
      EXPECT_TRUE(rehearsal.cues.empty()) << seed;
      Performance entry = perform(score, {.route = route({{first, first + 12}}), .lead = Seconds(2)});
      const double start = rehearsal.now;
      rehearsal.press(entry);
      for (auto& onset : entry.onsets) onset.time += Seconds(start);
      EXPECT_TRUE(rehearsal.followed(entry, 0.001)) << seed;
      rehearsal.cues.clear();
    }
  }
}

TEST(OtherMusic, AFalseStartFallsBackToWaiting) {
  const Score score = notes({60, 62, 64, 65, 67, 69, 71, 72});
  Rehearsal rehearsal(score);
  rehearsal.press(perform(notes({60, 55, 52, 48, 43, 55, 50, 47, 53, 45})));
  rehearsal.take(rehearsal.listener.advanceTo(Seconds(rehearsal.now += 2)));
  EXPECT_EQ(rehearsal.indices(), route({{0, 1}}));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::waiting);
  rehearsal.press(perform(score));
  EXPECT_EQ(rehearsal.indices(), route({{0, 8}}));
}

TEST(OtherMusic, AfterAFalseStartInNotesTheSoundIsWaitedFor) {
  const Score score = notes({60, 62, 64, 65});
  Rehearsal rehearsal(score);
  rehearsal.press(perform(notes({60, 55, 52, 48, 43, 55, 50, 47, 53, 45})));
  rehearsal.take(rehearsal.listener.advanceTo(Seconds(rehearsal.now += 11)));
  rehearsal.cues.clear();
  rehearsal.hear(record(perform(score)));
  EXPECT_EQ(rehearsal.indices(), route({{0, 4}}));
}

TEST(OtherMusic, InARestDoesNotStopTheCount) {
  const Score score{note(60), note(62), note(64), rest(4), rest(4),  rest(4),
                    rest(4),  rest(4),  rest(4),  rest(4), note(67), note(65)};
  Performance performance = perform(score, {.rubato = 0});
  for (const double pitch : {50, 57, 53, 48, 55}) {
    const Seconds time = performance.onsets[4].time + Seconds(0.1 * (pitch - 45));
    performance.notes.push_back({time, time + Seconds(0.1), pitch});
  }
  Rehearsal rehearsal(score);
  rehearsal.press(performance);
  EXPECT_TRUE(rehearsal.followed(performance, 0.05));
}

}  // namespace
}  // namespace colla::listener::testing
