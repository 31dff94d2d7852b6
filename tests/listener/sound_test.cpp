// Following sound: instruments, halls, levels, and the stream itself.
#include <cmath>
#include <numbers>
#include <utility>

#include "listener/audio/note_network.hpp"
#include "tests/listener/rehearsal.hpp"

namespace colla::listener::testing {
namespace {

double shareHeard(const Interpretation& interpretation, const Sonority& sonority,
                  const Settings& settings = {}, double within = 0.1) {
  const Score score = tune(24, 7);
  const Performance performance = perform(score, interpretation);
  Rehearsal rehearsal(score, settings);
  rehearsal.hear(record(performance, sonority));
  return rehearsal.share(performance, within);
}

TEST(Sound, FollowsEveryFamilyAtAnotherTempo) {
  for (const Family family : {Family::struck, Family::blown, Family::bowed, Family::sung}) {
    for (const std::uint64_t seed : {1, 2}) {
      EXPECT_GE(shareHeard({.seed = seed, .speed = seed == 1 ? 0.75 : 1.3},
                           {.seed = seed, .family = family, .variety = 0.7}, {}, 0.15),
                0.9)
          << "family " << static_cast<int>(family) << ", seed " << seed;
    }
  }
}

TEST(Sound, FollowsInANoisyHall) {
  EXPECT_GE(
      shareHeard({}, {.family = Family::blown, .noise = -38, .reverberation = Seconds(2.5), .wetness = 1.5},
                 {}, 0.2),
      0.9);
}

TEST(Sound, ShortRestsThatTheRoomFillsDoNotSendItToALikePassageWithoutThem) {
  Score legato = tune(28, 3, true), score;
  for (Event& event : legato) {
    event.duration = {0.2};
    score.insert(score.end(), {event, rest(0.2)});
    event.duration = {0.4};
  }
  Performance performance = perform(score, {.rubato = 0.03});
  for (auto& played : performance.notes) played.end += Seconds(0.15);
  score.insert(score.end(), legato.begin(), legato.end());
  Rehearsal rehearsal(score);
  rehearsal.hear(record(performance, {.reverberation = Seconds(2), .wetness = 0.7}));
  EXPECT_LT(rehearsal.cues.back().index, performance.onsets.size());
  EXPECT_GE(rehearsal.share(performance, 0.2), 0.95);
}

TEST(Sound, FollowsAtAnyLevel) {
  for (const double gain : {-40.0, 15.0})
    EXPECT_EQ(shareHeard({}, {.gain = gain, .noise = gain - 60}), 1) << gain;
}

TEST(Sound, FollowsASingerInAnotherOctave) {
  for (const double shift : {-12.0, 12.0})
    EXPECT_GE(shareHeard({.transposition = shift}, {.family = Family::sung}, {}, 0.2), 0.9) << shift;
}

TEST(Settings, PartialsDescribeABellWithoutAFundamental) {
  const std::vector<double> partials{1.19, 2.52, 3.36};
  const Score score = notes({60, 65, 62, 69, 64, 71, 67, 72});
  const Performance performance = perform(score);
  std::vector<float> sound = record({.end = performance.end});
  for (const auto& played : performance.notes) {
    for (int i = 0; i < 8000; ++i) {
      for (const double ratio : partials) {
        sound[static_cast<std::size_t>(played.start.count() * testRate) + i] +=
            0.1 / ratio * std::exp(-i / 1500.0) *
            std::sin(2 * std::numbers::pi * ratio * toHertz(played.pitch) * i / testRate);
      }
    }
  }
  Rehearsal told(score, {.partials = partials}), untold(score);
  told.hear(sound);
  untold.hear(sound);
  EXPECT_TRUE(told.followed(performance));
  EXPECT_FALSE(untold.followed(performance));
}

TEST(Settings, PedalLetsARestBeginWhileTheNoteRings) {
  const Score score{note(60), note(62), note(64), rest(3), note(72)};
  Performance performance = perform(score, {.rubato = 0});
  performance.notes[2].end = performance.onsets[4].time;
  Rehearsal pedalled(score, {.pedal = true}), dry(score);
  pedalled.hear(record(performance));
  dry.hear(record(performance));
  EXPECT_TRUE(pedalled.followed(performance, 0.25));
  EXPECT_GT(dry.lateness(performance.onsets[3]), 0.5);
}

TEST(Settings, AnalysisSetsTheHop) {
  const Score score = tune(12, 7);
  const Performance performance = perform(score);
  for (const double hop : {0.006, 0.023}) {
    Rehearsal rehearsal(score, {.window = Seconds(hop * 8), .hop = Seconds(hop)});
    rehearsal.hear(record(performance));
    EXPECT_TRUE(rehearsal.followed(performance)) << hop;
    for (const auto& cue : rehearsal.cues) EXPECT_NEAR(std::remainder(cue.time, hop), 0, 1e-4);
    EXPECT_NEAR(static_cast<double>(rehearsal.gauges.size()), 20 * rehearsal.now, 3);
  }
}

// Hiss, hum, and a knock or a cough every so often.
void disturb(std::vector<float>& sound, std::uint64_t seed) {
  synthesis::Random random(seed);
  double burst = 0, smooth = 0, colour = 1, fall = 1;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    if (random.chance(1 / testRate)) {
      burst = random.uniform(0.03, 0.3);
      colour = random.logUniform(0.05, 1);
      fall = 1 - 1 / (testRate * random.logUniform(0.01, 0.15));
    }
    smooth += colour * (random.normal() - smooth);
    const double mains = 2 * std::numbers::pi * 50 * static_cast<double>(i) / testRate;
    sound[i] +=
        0.005 * random.normal() + 0.004 * (std::sin(mains) + std::sin(3 * mains)) + (burst *= fall) * smooth;
  }
}

TEST(Sound, NoNoiseFiresACueWhileThePlayerIsSilent) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    const Score score = tune(12, seed, seed == 2);
    const Performance performance = perform(score, {.stops = {{6, Seconds(15)}}, .lead = Seconds(15)});
    std::vector<float> sound = record(performance);
    disturb(sound, seed);
    Rehearsal rehearsal(score);
    rehearsal.hear(sound);
    for (const auto& cue : rehearsal.cues)
      EXPECT_GT(cue.time, performance.onsets[cue.index].time.count() - 0.1) << cue.index << ", seed " << seed;
    EXPECT_GE(rehearsal.share(performance, 0.15), 0.8);
  }
}

// Noise with sheer edges, as a filter or a codec leaves it: a dense crowd of sines.
std::vector<float> band(double low, double high) {
  synthesis::Random random(1);
  std::vector<float> sound(static_cast<std::size_t>(6 * testRate));
  for (double hertz = low; hertz < high; hertz += random.uniform(1, 7)) {
    const double turn = 2 * std::cos(2 * std::numbers::pi * hertz / testRate), phase = random.uniform(0, 7);
    double last = std::sin(phase), before = std::sin(phase - std::acos(turn / 2));
    for (float& sample : sound) {
      before = std::exchange(last, turn * last - before);
      sample += last * 0.05 / std::sqrt(hertz);
    }
  }
  return sound;
}

TEST(Sound, TonesTooFaintToBeNotesAreOverlooked) {
  const Score score = tune(8, 7);
  const Performance performance = perform(score);
  Rehearsal rehearsal(score);
  rehearsal.hear(record(performance, {.gain = -60, .noise = -120}));
  EXPECT_TRUE(rehearsal.cues.empty());
  rehearsal.hear(record(performance));
  EXPECT_EQ(rehearsal.indices(), route({{0, 8}}));
}

TEST(Sound, ABandOfNoiseDoesNotStartThePiece) {
  for (const std::vector<float>& sound : {band(30, 800), band(120, 1200)}) {
    for (const bool chords : {false, true}) {
      Rehearsal rehearsal(tune(12, 5, chords));
      rehearsal.hear(sound);
      EXPECT_TRUE(rehearsal.cues.empty()) << chords;
    }
  }
}

TEST(Sound, NoCueFiresWhenThePlayerStopsOrHoldsOnInAQuickPassage) {
  for (const Family family : {Family::struck, Family::blown, Family::bowed}) {
    for (std::uint64_t seed = 1; seed <= 4; ++seed) {
      Score score = tune(12, seed, seed > 2);
      for (Event& event : score) event.duration = {0.4};
      if (seed == 1) score[9] = score[8];
      Score played(score.begin(), score.begin() + 9);
      if (seed % 2 == 1) played.back().duration = {5};
      Rehearsal rehearsal(score);
      rehearsal.hear(record(perform(played, {.rubato = 0.03}), {.seed = seed, .family = family}));
      EXPECT_EQ(rehearsal.cues.back().index, 8U) << static_cast<int>(family) << ' ' << seed;
    }
  }
}

TEST(Stream, FollowsAtAnyRate) {
  const Score score = tune(6, 7);
  const Performance performance = perform(score);
  for (const double rate : {8000.0, 22050.0, 44100.0, 48000.0, 192000.0}) {
    Rehearsal rehearsal(score);
    rehearsal.hear(record(performance, {}, rate), rate);
    EXPECT_TRUE(rehearsal.followed(performance)) << rate;
  }
}

TEST(Stream, KeepsItsPlaceWhenTheRateChanges) {
  const Score score = tune(10, 7);
  const Performance performance = perform(score);
  const std::vector<float> slow = record(performance), fast = record(performance, {}, 48000);
  Rehearsal rehearsal(score);
  const auto cut = static_cast<std::size_t>((performance.onsets[5].time.count() - 0.2) * testRate);
  rehearsal.hear(std::span(slow).first(cut));
  rehearsal.hear(std::span(fast).subspan(3 * cut), 48000);
  EXPECT_GE(rehearsal.share(performance, 0.1), 0.9);
}

TEST(Stream, ReportsTheSameForAnyBlockSizeAndWhereverItIsCut) {
  const Score score = tune(10, 8, true);
  const std::vector<float> sound = record(perform(score), {}, 44100);
  Rehearsal whole(score);
  whole.hear(sound, 44100, sound.size());
  ASSERT_EQ(whole.cues.size(), 10U);
  for (const std::size_t block : {1, 63, 441, 4096}) {
    Rehearsal part(score);
    part.hear(std::span(sound).first(sound.size() / 2 + 20 * block), 44100, block);
    const auto due = std::count_if(whole.cues.begin(), whole.cues.end(),
                                   [&](const auto& cue) { return cue.time <= part.now; });
    ASSERT_EQ(std::ssize(part.cues), due);
    for (std::size_t i = 0; i < part.cues.size(); ++i) {
      const auto fields = [](const Rehearsal::Cue& cue) {
        return std::tuple(cue.index, cue.time, cue.onset.count(), cue.tempo.bpm, cue.confidence);
      };
      EXPECT_EQ(fields(part.cues[i]), fields(whole.cues[i]));
    }
    for (std::size_t i = 0; i < part.gauges.size(); ++i)
      ASSERT_EQ(part.gauges[i].level, whole.gauges[i].level);
  }
}

TEST(Stream, KeepsTheJitterOfTheCallersClockOutOfTheTempo) {
  const Score score = tune(10, 8);
  const std::vector<float> sound = record(perform(score));
  Rehearsal steady(score), jittery(score);
  steady.hear(sound);
  synthesis::Random random(1);
  for (std::size_t at = 0; at + 320 <= sound.size(); at += 320) {
    const Seconds start(1000 + static_cast<double>(at) / testRate + random.uniform(0, 0.08));
    jittery.take(jittery.listener.hearAudio(start, std::span(sound).subspan(at, 320), testRate));
  }
  ASSERT_EQ(jittery.indices(), steady.indices());
  EXPECT_EQ(jittery.cues.back().tempo, steady.cues.back().tempo);
  EXPECT_NEAR(jittery.cues.back().time, 1000.04 + steady.cues.back().time, 0.04);
}

TEST(Stream, CatchesUpAfterAGap) {
  const Score score = tune(24, 9);
  const Performance performance = perform(score, {.rubato = 0.05});
  const std::vector<float> sound = record(performance);
  const auto sampleOf = [&](int event) {
    return static_cast<std::size_t>((performance.onsets[event].time.count() + 0.2) * testRate);
  };
  Rehearsal rehearsal(score, {.recovery = false});
  rehearsal.hear(std::span(sound).first(sampleOf(8)));
  const double lost = static_cast<double>(sampleOf(15) - sampleOf(8)) / testRate;
  rehearsal.listener.hearGap(Seconds(lost));
  rehearsal.now += lost;
  rehearsal.hear(std::span(sound).subspan(sampleOf(15)));
  for (int event = 17; event < 24; ++event)
    EXPECT_NEAR(rehearsal.lateness(performance.onsets[event]), 0, 0.1) << event;
}

TEST(Stream, OverlooksSamplesAndRatesThatMakeNoSense) {
  const Score score = tune(10, 7);
  const Performance performance = perform(score);
  std::vector<float> sound = record(performance);
  const std::array<float, 4> junk{NAN, INFINITY, -3e38F, 1e-42F};
  for (std::size_t i = 0; i < sound.size() / 997; ++i) sound[i * 997] = junk[i % junk.size()];
  Rehearsal rehearsal(score);
  for (const double rate : {0.0, -1.0, 1e9, double{NAN}})
    EXPECT_TRUE(rehearsal.listener.hearAudio({}, sound, rate).empty());
  rehearsal.hear(sound);
  EXPECT_TRUE(rehearsal.followed(performance));
}

TEST(Readings, GiveTheLevelAndSayWhenThereIsNoSignal) {
  Rehearsal rehearsal(tune(4, 1));
  std::vector<float> sine(16000);
  for (std::size_t i = 0; i < sine.size(); ++i) sine[i] = 0.1 * std::sin(0.9 * static_cast<double>(i));
  rehearsal.hear(sine);
  EXPECT_NEAR(rehearsal.gauges.back().level, -23, 0.1);
  EXPECT_NEAR(rehearsal.gauges.back().peak, -20, 0.1);
  EXPECT_GT(rehearsal.gauges.back().energy, 0.75);

  rehearsal.hear(std::vector<float>(64000));
  EXPECT_EQ(rehearsal.gaugeAt(2).status, Status::waiting);
  EXPECT_EQ(rehearsal.gauges.back().status, Status::noSignal);
  EXPECT_EQ(rehearsal.gauges.back().energy, 0);

  rehearsal.hear(sine);
  EXPECT_EQ(rehearsal.gauges.back().status, Status::waiting);
  rehearsal.take(rehearsal.listener.advanceTo(Seconds(rehearsal.now + 1)));
  EXPECT_EQ(rehearsal.gauges.back().status, Status::noSignal);
}

TEST(NoteNetwork, GivesTheSameScoresOnEveryProcessor) {
  const auto best = std::make_unique<NoteNetwork>(0),
             portable = std::make_unique<NoteNetwork>(0, NoteNetwork::Kernel::portable);
  synthesis::Random random(1);
  Features features;
  PhaseScores a, b;
  for (int hop = 0; hop < 20; ++hop) {
    for (Bins& plane : features.planes)
      std::generate(plane.begin(), plane.end(), [&] { return random.uniform(0, 0.5); });
    best->hear(features, a);
    portable->hear(features, b);
  }
  EXPECT_NE(a[fresh1][30], a[fresh1][31]);
  for (std::size_t phase = 0; phase < a.size(); ++phase) {
    for (int lane = 0; lane < laneCount; ++lane) ASSERT_NEAR(a[phase][lane], b[phase][lane], 0.01);
  }
}

TEST(Player, SoundsTheSameInAnyBlocksAndDoesNotClip) {
  const Performance performance = perform(tune(6, 1, true));
  const std::vector<float> whole = record(performance);
  std::vector<float> pieces(whole.size());
  synthesis::Player player(performance, testRate);
  for (std::size_t at = 0; at < pieces.size(); at += 37)
    player.render(std::span(pieces).subspan(at, std::min<std::size_t>(37, pieces.size() - at)));
  EXPECT_TRUE(pieces == whole);
  const float peak = *std::max_element(whole.begin(), whole.end());
  EXPECT_TRUE(peak > 0.05F && peak < 1) << peak;
}

}  // namespace
}  // namespace colla::listener::testing
