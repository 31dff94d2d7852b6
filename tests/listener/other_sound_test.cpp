// Sound that is not the piece: talk, tuning, hum and other music, before the start and in a wait.
#include <cmath>
#include <cstdio>
#include <memory>
#include <numbers>
#include <stdexcept>
#include <string>

#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

// About fifteen seconds of one of espeak-ng's voices, at the tests' rate.
std::vector<float> talk(const std::string& voice) {
  constexpr double spokenRate = 22050;
  constexpr std::size_t headerSize = 22;  // in samples
  const std::string command =
      "espeak-ng --stdout -v " + voice +
      " 'Good evening, and welcome. Please switch off your telephones. The first piece lasts about ten "
      "minutes, and the second follows without a break. There will be drinks in the hall afterwards. We hope "
      "that you enjoy the concert.'";
  const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(command.c_str(), "r"), pclose);
  std::vector<std::int16_t> spoken(static_cast<std::size_t>(30 * spokenRate));
  spoken.resize(pipe ? std::fread(spoken.data(), sizeof spoken[0], spoken.size(), pipe.get()) : 0);
  if (spoken.size() < 5 * spokenRate) throw std::runtime_error("espeak-ng said nothing; is it installed?");
  std::vector<float> sound = record({.end = Seconds((spoken.size() - headerSize - 2) / spokenRate)});
  for (std::size_t i = 0; i < sound.size(); ++i) {
    const double place = headerSize + i * spokenRate / testRate;
    const auto whole = std::min(static_cast<std::size_t>(place), spoken.size() - 2);
    sound[i] += std::lerp(spoken[whole], spoken[whole + 1], place - whole) / 65536;
  }
  return sound;
}

TEST(OtherSound, TalkBeforeTheStartAndInAWaitFiresOneCueAtMost) {
  const Score score = tune(16, 7);
  Rehearsal rehearsal(score);
  for (const std::size_t first : {0, 8}) {
    rehearsal.hear(record({.end = Seconds(2)}));
    rehearsal.hear(talk(first == 0 ? "en" : "en+f3"));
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

// The tunes share their key, range and rhythms with the scores, so the first may open just as one does.
TEST(OtherSound, TalkAndOtherTunesAreLostAndNeverALeapAndThePlayerIsStillFound) {
  std::vector<float> sound = talk("en");
  const double opening = static_cast<double>(sound.size()) / testRate + 8;
  for (const Family family : {Family::blown, Family::struck, Family::sung, Family::bowed}) {
    const auto seed = 21 + static_cast<std::uint64_t>(family);
    const std::vector<float> piece =
        record(perform(tune(45, seed, family == Family::struck), {.lead = Seconds(3)}), {.family = family});
    sound.insert(sound.end(), piece.begin(), piece.end());
  }
  for (const Score& score : {tune(200, 1), tune(200, 2), tune(200, 3, true), notes({67, 64, 60})}) {
    Rehearsal rehearsal(score);
    rehearsal.hear(sound);
    for (const auto& cue : rehearsal.cues) {
      EXPECT_LT(cue.index, 3U);
      EXPECT_TRUE(cue.index == 0 || cue.time < opening) << cue.index << " at " << cue.time;
    }
    const auto lost = std::count_if(rehearsal.gauges.begin(), rehearsal.gauges.end(),
                                    [](const Reading& reading) { return reading.status == Status::lost; });
    EXPECT_GT(3 * lost, 2 * std::ssize(rehearsal.gauges));
    if (score.size() < 12) continue;

    const Performance performance = perform(score, {.route = route({{0, 12}}), .lead = Seconds(3)});
    const Seconds start(rehearsal.now);
    rehearsal.hear(record(performance));
    for (const auto& onset : std::span(performance.onsets).subspan(7))
      EXPECT_NEAR(rehearsal.lateness({onset.event, start + onset.time}), 0, 0.1) << onset.event;
  }
}

TEST(OtherSound, ATuningAIsNotTakenForANearbyFirstNote) {
  for (const double first : {67, 71, 59}) {
    const Score score = notes({first, first + 5, first + 2, first - 3});
    Rehearsal rehearsal(score);
    rehearsal.hear(record(perform({note(69, 4)}), {.family = Family::blown}));
    EXPECT_TRUE(rehearsal.cues.empty()) << first;
    const Performance performance = perform(score, {.lead = Seconds(2)});
    const Seconds start(rehearsal.now);
    rehearsal.hear(record(performance, {.family = Family::bowed}));
    for (const auto& onset : performance.onsets)
      EXPECT_NEAR(rehearsal.lateness({onset.event, start + onset.time}), 0, 0.15) << first;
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
