// Sound that is not the piece: talk, tuning, hum and other music, before the start and in a wait.
#include <cmath>
#include <numbers>

#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

// Short syllables of a voice that wanders over the pitches of `tune`, in phrases.
Performance talk(double seconds, std::uint64_t seed) {
  synthesis::Random random(seed);
  Performance performance{.end = Seconds(seconds)};
  for (Seconds time(0.3); time.count() < seconds - 0.3; time += Seconds(random.chance(0.12) ? 0.5 : 0.03)) {
    const Seconds start = time;
    time += Seconds(random.logUniform(0.1, 0.3));
    performance.notes.push_back({start, time, random.uniform(55, 74), 0.1});
  }
  return performance;
}

TEST(OtherSound, TalkBeforeTheStartAndInAWaitFiresOneCueAtMost) {
  const Score score = tune(16, 7);
  Rehearsal rehearsal(score);
  for (const std::size_t first : {0, 8}) {
    rehearsal.hear(record({.end = Seconds(2)}));
    rehearsal.hear(record(talk(15, first), {.family = Family::sung}));
    EXPECT_LE(rehearsal.cues.size(), first + 1);

    const Performance performance =
        perform(score, {.route = route({{first, first + 8}}), .lead = Seconds(1.5)});
    const Seconds start(rehearsal.now);
    rehearsal.hear(record(performance, {.family = Family::blown}));
    for (const auto& onset : std::span(performance.onsets).subspan(1))
      EXPECT_NEAR(rehearsal.lateness({onset.event, start + onset.time}), 0, 0.1) << onset.event;
  }
  EXPECT_EQ(rehearsal.indices(), route({{0, 16}}));
}

// These tunes share their key, range and rhythms, so a few notes running do fit now and then.
TEST(OtherSound, AnotherTuneIsLostAndNotFollowed) {
  const std::vector<float> sound = record(perform(tune(50, 21)));
  for (const std::uint64_t seed : {1, 2, 3}) {
    Rehearsal rehearsal(tune(200, seed));
    rehearsal.hear(sound);
    EXPECT_LE(rehearsal.cues.size(), 10U) << seed;
    const auto lost = std::count_if(rehearsal.gauges.begin(), rehearsal.gauges.end(),
                                    [](const Reading& reading) { return reading.status == Status::lost; });
    EXPECT_GT(3 * lost, std::ssize(rehearsal.gauges)) << seed;
  }
}

TEST(OtherSound, AFalseStartFallsBackToWaiting) {
  const Score score = notes({69, 72, 71, 67, 64, 65, 62, 60});
  Rehearsal rehearsal(score);
  rehearsal.hear(record(perform(notes({69, 62, 55, 62, 76, 57, 50})), {.family = Family::bowed}));
  rehearsal.hear(record({.end = Seconds(6)}));
  EXPECT_EQ(rehearsal.indices(), route({{0, 1}}));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::waiting);
  rehearsal.hear(record(perform(score), {.family = Family::bowed}));
  EXPECT_EQ(rehearsal.indices(), route({{0, 8}}));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::following);
}

TEST(OtherSound, HumInNoiseDoesNotPlayAShortScore) {
  std::vector<float> sound = record({.end = Seconds(60)}, {.noise = -40});
  for (std::size_t i = 0; i < sound.size(); ++i)
    sound[i] += 0.015 * std::sin(2 * std::numbers::pi * 50 * static_cast<double>(i) / testRate);
  Rehearsal rehearsal(notes({43, 47, 50}));
  rehearsal.hear(sound);
  EXPECT_LE(rehearsal.cues.size(), 1U);
}

TEST(OtherSound, ABusyAccompanimentIsNotTakenForAnotherPiece) {
  Score score = tune(12, 7);
  for (Event& event : score) event.duration = {2};
  score[5] = rest(12);
  const Performance performance = perform(score, {.rubato = 0.03});
  std::vector<float> sound = record(performance, {.family = Family::blown});
  const std::vector<float> piano =
      record(perform(tune(80, 2), {.speed = 2, .transposition = -19}), {.gain = -8});
  for (std::size_t i = 0; i < std::min(sound.size(), piano.size()); ++i) sound[i] += piano[i];
  Rehearsal rehearsal(score);
  rehearsal.hear(sound);
  EXPECT_GE(rehearsal.share(performance, 0.2), 0.9);
}

}  // namespace
}  // namespace colla::listener::testing
