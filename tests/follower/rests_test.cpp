// Rests in tempo, as an accompaniment needs them.
#include <gtest/gtest.h>

#include <map>
#include <utility>

#include "server/follower/follower.hpp"
#include "server/follower/listener_commands.hpp"
#include "tests/server/melody.hpp"

namespace colla::follower {
namespace {

using engine::Seconds;

// A soloist who plays a note or keeps silent (0) for each half second, on a keyboard or aloud.
class Rests : public testing::TestWithParam<bool>, engine::Host {
 protected:
  void start(const std::string& score) {
    engine_.load({}, engine::loadScore("piece.asco", [&](const std::string&) {
                       return engine::FileContent{"antescofo::timedrests on\nBPM 120\n" + score};
                     }).program);
    follower.load(*engine_.score());
    command("start");
  }

  void command(const std::string& name, const std::vector<engine::Datum>& args = {}) {
    ASSERT_FALSE(engine_.command(now_, name, args));
  }

  void play(const std::vector<int>& notes, double seconds = 0.5) {
    for (const int note : notes) {
      const std::vector<float> sound = test::synthesise({note}, seconds);
      if (!GetParam()) key(note, 80);
      constexpr std::size_t block = 105;
      for (std::size_t at = 0; at < sound.size(); at += block) {
        const auto part = std::span(sound).subspan(at, std::min(block, sound.size() - at));
        const Seconds from =
            std::exchange(now_, now_ + Seconds(static_cast<double>(part.size()) / test::melodyRate));
        pass(GetParam() ? follower.hearAudio(from, part, test::melodyRate) : follower.advanceTo(now_));
      }
      if (!GetParam()) key(note, 0);
    }
  }

  static std::string rests(int count) {
    std::string text;
    while (count-- > 0) text += "NOTE 0 1\n";
    return text;
  }

  Follower follower;
  std::map<std::size_t, double> times;  // of each event
  std::size_t reports = 0;

 private:
  void key(int note, std::uint8_t velocity) {
    const std::uint8_t message[]{0x90, static_cast<std::uint8_t>(note), velocity};
    if (note != 0) pass(follower.hearMidi(now_, message));
  }
  void pass(std::span<const Finding> findings) {
    for (const Finding& finding : findings) deliver(finding, engine_, now_);
  }
  void emit(engine::Record&& record) override {
    follower.obey(record);
    if (const auto* event = std::get_if<engine::record::Event>(&record.body)) {
      times[event->index] = record.time.count();
      ++reports;
    }
  }
  engine::FileContent readFile(const std::string&) override { return {}; }

  Seconds now_{};
  engine::Engine engine_{*this};
};

const std::string phrase = "NOTE C4 1\nNOTE E4 1\nNOTE G4 1\nNOTE D4 1\n";
const std::vector<int> phraseNotes{60, 64, 67, 62};

TEST_P(Rests, ALongIntroductionKeepsTimeAndThenWaits) {
  start(rests(80) + phrase);
  play({0}, 43);
  ASSERT_EQ(reports, 80U);
  for (const auto& [index, time] : times)
    EXPECT_NEAR(time - times[0], 0.5 * static_cast<double>(index), 0.012);
  play(phraseNotes);
  EXPECT_EQ(reports, 84U);
  EXPECT_NEAR(times[80], 43, 0.1);
}

TEST_P(Rests, GoAtTheSoloistsTempoWhileTheLastNoteRingsOn) {
  start(phrase + phrase + rests(12) + "NOTE A4 1\nNOTE B4 1");
  play({0, 60, 64, 67, 62, 60, 64, 67}, 0.4);
  play({62}, 1.2);
  play({0}, 4);
  play({69, 71}, 0.4);
  ASSERT_EQ(reports, 22U);
  EXPECT_NEAR(times[8], 3.6, 0.04);
  for (std::size_t rest = 9; rest < 20; ++rest) EXPECT_NEAR(times[rest] - times[rest - 1], 0.4, 0.025);
  EXPECT_NEAR(times[20], 8.4, 0.1);
}

TEST_P(Rests, WaitForAFermatasEnd) {
  start(phrase + "NOTE A4 1 @fermata\n" + rests(2) + phrase);
  play(phraseNotes);
  play({69}, 3);
  play({0}, 1.2);
  EXPECT_GE(times[5], 4.99);
  EXPECT_LT(times[5], 5.5);
  EXPECT_NEAR(times[6] - times[5], 0.5, 0.02);
}

TEST_P(Rests, ObeyPausesAndALockedTempo) {
  start("NOTE 0 4\n" + rests(2) + phrase);
  play({0}, 1);
  command("pause");
  play({0}, 5);
  command("resume");
  command("tempolock", {{60.0}});
  play({0}, 4);
  EXPECT_NEAR(times[1], 8, 0.05);
  EXPECT_NEAR(times[2], 9, 0.05);
}

TEST_P(Rests, ComeEarlyByTheOutputsLatency) {
  follower.setOutputLatency(Seconds(0.2));
  start(phrase + rests(2) + phrase);
  play({0, 60, 64, 67, 62, 0, 0});
  EXPECT_NEAR(times[4], 2.3, 0.04);
  EXPECT_NEAR(times[5], 2.8, 0.04);
}

TEST_P(Rests, AStrayNoteInThemIsNoRestart) {
  start(phrase + rests(12) + "NOTE A4 1\nNOTE B4 1");
  play({60, 64, 67, 62, 0, 0, 0, 0, 0, 0, 0, 54, 0, 0, 0, 0, 69, 71});
  EXPECT_EQ(reports, 18U);
  EXPECT_NEAR(times[16], 8, 0.1);
}

TEST_P(Rests, AnIntroductionWithTheSoloistsTuneIsNotTakenForThem) {
  start(rests(9) + phrase + phrase);
  for (const int note : {60, 64, 67, 62, 60, 64, 67, 62}) {
    follower.obey(echoOf(note));
    play({GetParam() ? note : 0});  // a keyboard hears no loudspeaker
  }
  play({0, 60, 64});
  EXPECT_EQ(reports, 11U);
  EXPECT_NEAR(times[9], 4.5, 0.1);
}

TEST_P(Rests, ASoloistMayLeaveThemOut) {
  start(rests(40) + phrase + "NOTE A4 1\nNOTE B4 1");
  play({0, 60, 64, 67, 62, 69, 71});
  EXPECT_NEAR(times[45], 3, 0.1);
}

INSTANTIATE_TEST_SUITE_P(Input, Rests, testing::Bool(),
                         [](const auto& one) { return one.param ? "audio" : "midi"; });

}  // namespace
}  // namespace colla::follower
