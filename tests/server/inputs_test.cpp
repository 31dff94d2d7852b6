#include <gtest/gtest.h>

#include <random>

#include "server/io/drivers/devices.hpp"
#include "server/io/inputs/audio_stream.hpp"
#include "tests/server/melody.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server {
namespace {

using engine::Transport;
using test::failureOf;

struct Notebook : InputReceiver {
  void audio(Seconds start, std::vector<float> samples, double /*rate*/) override {
    starts.push_back(start.count());
    frames += samples.size();
    for (const float sample : samples) sounding += sample != 0 ? 1 : 0;
  }
  void gap(Seconds length) override { gaps.push_back(length.count()); }
  void midi(Seconds time, MidiMessage message) override {
    if (message[0] == 0x90) onsets.push_back(time.count());
  }
  void pitch(Seconds, double, double) override {}
  void warn(const std::string& text) override { warnings += text; }
  void overran() override { warnings += "overrun"; }
  void vanished(const std::string& text) override { warnings += text; }
  void finished() override { ++ends; }

  std::vector<double> starts;
  std::vector<double> gaps;
  std::vector<double> onsets;
  std::size_t frames = 0;
  std::size_t sounding = 0;
  std::string warnings;
  int ends = 0;
};

TEST(InputSpec, ReadsEachForm) {
  EXPECT_EQ(toText(parseInput("device:hw:USB,0", 2)), "device:hw:USB,0, channel 2");
  EXPECT_EQ(parseInput("file:a:b.wav").name, "a:b.wav");
  EXPECT_EQ(parseInput("pitches:9000").oscPort, 9000);
  EXPECT_TRUE(parseInput("player", 0, true).loop);
  EXPECT_HAS(failureOf([] { parseInput("take.wav"); }), "file:PATH");
  EXPECT_HAS(failureOf([] { parseInput("file"); }), "needs a path");
  EXPECT_HAS(failureOf([] { parseInput("pitches:x"); }), "not a port");
  EXPECT_HAS(failureOf([] { parseInput("midi", 1); }), "--channel");
  EXPECT_HAS(failureOf([] { parseInput("device", 0, true); }), "--loop");
}

TEST(Devices, AreChosenByNameOrByAPartOfOnlyOne) {
  const std::vector<std::string> names{"USB Audio 2", "USB Audio", "Built-in"};
  EXPECT_EQ(chooseByName(names, "USB Audio", "device"), 1U);
  EXPECT_EQ(chooseByName(names, "built", "device"), 2U);
  EXPECT_HAS(failureOf([&] { chooseByName(names, "usb", "device"); }), "more than one device");
  EXPECT_HAS(failureOf([&] { chooseByName(names, "RME", "device"); }), "\"Built-in\"");
  EXPECT_HAS(failureOf([&] { chooseByName({}, "", "device"); }), "has no device");
}

// Chunks of 10 ms.
class Streaming : public testing::Test {
 protected:
  void push(double now, std::uint32_t sequence) {
    stream.push(Seconds(now), sequence, std::vector<float>(480), ear);
  }

  AudioStream stream{48000};
  Notebook ear;
};

TEST_F(Streaming, JitterStaysOutOfTheDates) {
  std::mt19937 random(1);
  double arrival = 0;
  for (std::uint32_t i = 0; i < 1000; ++i) {
    arrival = std::max(arrival, 5 + (i + 1) * 0.01 + (i % 50 == 0 ? 0 : random() % 80 / 1000.0));
    push(arrival, i);
  }
  for (std::size_t i = 0; i < 1000; ++i) ASSERT_NEAR(ear.starts[i], 5 + i * 0.01, 0.011) << i;
  EXPECT_TRUE(ear.gaps.empty());
}

TEST_F(Streaming, MissingChunksAreAGapAndLateOnesAreDropped) {
  push(1.00, 0xFFFFFFFE);
  push(1.01, 0xFFFFFFFF);
  push(1.04, 2);
  push(1.04, 1);
  push(1.04, 2);
  EXPECT_EQ(ear.frames, 3 * 480U);
  ASSERT_EQ(ear.gaps.size(), 1U);
  EXPECT_NEAR(ear.gaps[0], 0.02, 1e-9);
  EXPECT_NEAR(ear.starts[2], 1.03, 1e-3);
}

TEST_F(Streaming, APauseMovesTheClockAndAFloodIsRefused) {
  push(1, 0);
  push(20, 1);
  EXPECT_NEAR(ear.starts[1], 19.99, 1e-9);
  EXPECT_HAS(failureOf([&] {
               for (std::uint32_t i = 2; i < 4000; ++i) push(20, i);
             }),
             "faster than real time");
  EXPECT_HAS(failureOf([] { AudioStream(0); }), "sample rate");
}

class Pacing : public testing::Test {
 protected:
  void open(const std::string& bytes) {
    source = openFile({.name = "take", .data = std::make_shared<std::string>(bytes)}, "");
    source->poll(now, ear);
  }

  void run(Transport transport, std::uint64_t take, double seconds) {
    source->onRun({transport, take});
    for (int step = 0; step < seconds * 200; ++step) source->poll(now += Seconds(0.005), ear);
  }

  double secondsHeard() const { return static_cast<double>(ear.sounding) / test::melodyRate; }

  std::unique_ptr<Source> source;
  Seconds now{};
  Notebook ear;
};

TEST_F(Pacing, AFileSoundsOnlyWhileTheRunFollows) {
  open(test::toWav(std::vector<float>(2 * test::melodyRate, 0.5F)));
  run(Transport::stopped, 0, 1);
  run(Transport::playing, 1, 1);
  EXPECT_EQ(secondsHeard(), 0);
  run(Transport::following, 2, 1);
  EXPECT_NEAR(secondsHeard(), 1, 0.01);
  run(Transport::paused, 2, 5);
  EXPECT_NEAR(secondsHeard(), 1, 0.01);
  run(Transport::following, 2, 10);
  EXPECT_EQ(secondsHeard(), 2);
  EXPECT_EQ(ear.ends, 1);
  run(Transport::following, 3, 3);
  EXPECT_EQ(secondsHeard(), 4);
  EXPECT_NEAR(ear.frames, now.count() * test::melodyRate, 1.5);
  EXPECT_EQ(ear.warnings, "");
}

TEST_F(Pacing, AMidiFileKeepsItsTimesAcrossAPause) {
  open(test::toMidi({60, 62, 64}));
  run(Transport::following, 1, 0.75);
  run(Transport::paused, 1, 2);
  run(Transport::following, 1, 1);
  ASSERT_EQ(ear.onsets.size(), 3U);
  EXPECT_NEAR(ear.onsets[1] - ear.onsets[0], 0.5, 1e-6);
  EXPECT_NEAR(ear.onsets[2] - ear.onsets[1], 2.5, 1e-6);
}

TEST_F(Pacing, AnUnreadableUploadIsNamedAsItsSenderNamedIt) {
  const std::string problem = failureOf([&] { open("This is not a recording of anything."); });
  EXPECT_HAS(problem, "take");
  EXPECT_EQ(problem.find("/proc"), std::string::npos);
}

}  // namespace
}  // namespace colla::server
