#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

#include "server/io/media/audio_file.hpp"
#include "server/io/media/midi_file.hpp"
#include "tests/media/files.hpp"

namespace colla::media::testing {
namespace {

using namespace importer::midi;

template <class Error = MediaError>
::testing::AssertionResult failsWith(const std::string& words, const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    if (std::string(error.what()).find(words) != std::string::npos) return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure() << error.what();
  }
  return ::testing::AssertionFailure() << "no error";
}

// Stereo: a wavering tone at 0.5 on the left, and silence on the right.
std::vector<float> leftTone(int frames) {
  std::vector<float> samples(2 * frames);
  for (int i = 0; i < frames; ++i) samples[2 * i] = 0.5 * std::sin(0.06 * i + 20 * std::sin(0.001 * i));
  return samples;
}

void readAll(AudioFile file, std::vector<float>& all) {
  std::vector<float> block(1000);
  while (const std::size_t count = file.read(block))
    all.insert(all.end(), block.data(), block.data() + count);
}

class Format : public ::testing::TestWithParam<int> {
 protected:
  static constexpr int frames = 200000;
  Files files_;
  std::string path_ = files_.writeAudio("take", GetParam(), 44100, 2, leftTone(frames));
};

TEST_P(Format, IsReadAsTheMeanOrAsOneChannel) {
  EXPECT_EQ(AudioFile(path_).sampleRate(), 44100);
  EXPECT_EQ(AudioFile(path_).channels(), 2);
  EXPECT_FALSE(isMidiFile(path_));
  for (const auto& [channel, peak] :
       {std::pair<std::optional<int>, double>{std::nullopt, 0.25}, {0, 0.5}, {1, 0}}) {
    std::vector<float> all;
    readAll(AudioFile(path_, channel), all);
    EXPECT_NEAR(all.size(), frames, 2400);
    EXPECT_NEAR(*std::max_element(all.begin(), all.end()), peak, 0.06);
  }
  EXPECT_TRUE(failsWith("no such channel; the file has 2", [&] { AudioFile(path_, 2); }));
}

TEST_P(Format, GivesWhatThereIsOfATruncatedFileAndThenSaysSo) {
  std::filesystem::resize_file(path_, std::filesystem::file_size(path_) * 4 / 5);
  std::vector<float> all;
  EXPECT_TRUE(
      failsWith(path_ + ": the file is cut short or damaged after", [&] { readAll(AudioFile(path_), all); }));
  EXPECT_GT(all.size(), frames / 4U);
}

INSTANTIATE_TEST_SUITE_P(Audio, Format,
                         ::testing::Values(SF_FORMAT_WAV | SF_FORMAT_PCM_16, SF_FORMAT_WAV | SF_FORMAT_FLOAT,
                                           SF_FORMAT_AIFF | SF_FORMAT_PCM_24,
                                           SF_FORMAT_FLAC | SF_FORMAT_PCM_16,
                                           SF_FORMAT_OGG | SF_FORMAT_VORBIS,
                                           SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III));

TEST(AudioFile, NamesTheFileAndTheCause) {
  const Files files;
  const int wav = SF_FORMAT_WAV | SF_FORMAT_PCM_16;
  EXPECT_TRUE(failsWith("absent.wav: No such file", [&] { AudioFile(files.path("absent.wav")); }));
  EXPECT_TRUE(failsWith("this is a folder", [&] { AudioFile(files.path("")); }));
  EXPECT_TRUE(failsWith("empty.wav: the file is empty", [&] { AudioFile(files.write("empty.wav", "")); }));
  EXPECT_TRUE(failsWith("text.wav: cannot be read as WAV",
                        [&] { AudioFile(files.write("text.wav", "NOTE C4 1\nNOTE D4 1\n")); }));
  EXPECT_TRUE(
      failsWith("holds no sound", [&] { AudioFile(files.writeAudio("header.wav", wav, 8000, 1, {})); }));
  EXPECT_TRUE(failsWith("the sample rate, 10 Hz", [&] {
    AudioFile(files.writeAudio("slow.wav", wav, 10, 1, {0, 0}));
  }));
}

std::vector<double> timesOf(const std::string& file) {
  std::vector<double> times;
  for (const TimedMidi& message : toTimeline(parseMidi(file)))
    times.push_back(std::round(message.time.count() * 1e6) / 1e6);
  return times;
}

TEST(Midi, MergesTracksUnderTheTempoMap) {
  const std::string tempos =
      bytes({100, 0xff, 0x51, 3, 0x0f, 0x42, 0x40});  // 60 a minute, from the second quarter
  const std::string file = midiFile(
      1, 100, {tempos, bytes({50, 0x90, 60, 80, 0x81, 0x16, 0x80, 60, 0}), bytes({100, 0xb1, 64, 127})});
  EXPECT_EQ(timesOf(file), (std::vector{0.25, 0.5, 1.5}));
  EXPECT_EQ(toTimeline(parseMidi(file))[1].bytes, (MidiBytes{0xb1, 64, 127}));
}

TEST(Midi, KeepsARunningStatusAcrossOtherEvents) {
  const std::string track =
      bytes({0, 0xc0, 5, 0, 0x90, 60, 80, 0, 0xff, 1, 1, 'x', 0, 62, 81, 0, 0xf0, 2, 1, 0xf7, 0, 64, 82});
  const MidiTrack parsed = parseMidi(midiFile(0, 96, {track})).tracks.at(0);
  ASSERT_EQ(parsed.messages.size(), 4U);
  EXPECT_EQ(parsed.messages[0].bytes, (MidiBytes{0xc0, 5, 0}));
  EXPECT_EQ(parsed.messages[3].bytes, (MidiBytes{0x90, 64, 82}));
  EXPECT_EQ(parsed.metas.at(0).data, "x");
}

TEST(Midi, CountsSmpteTimeWhateverTheTempo) {
  const std::string track = bytes({0, 0xff, 0x51, 3, 1, 0, 0, 120, 0x90, 60, 80});
  EXPECT_EQ(timesOf(midiFile(0, 0xe728, {track})), std::vector{0.12});   // 25 frames of 40 ticks
  EXPECT_EQ(timesOf(midiFile(0, 0xe304, {track})), std::vector{1.001});  // 29.97 frames of 4
}

TEST(Midi, PassesOverAWrapperAndUnknownChunks) {
  std::string file = midiFile(0, 100, {bytes({100, 0x90, 60, 80})});
  file.insert(14, "Junk" + bytes({0, 0, 0, 2, 1, 2}));
  EXPECT_EQ(timesOf("RIFF....RMIDdata...." + file), std::vector{0.5});
}

TEST(Midi, NamesThePlaceAndTheCauseOfDamage) {
  const auto fails = [](const std::string& words, const std::string& file) {
    return failsWith<MidiError>(words, [&] { parseMidi(file); });
  };
  const std::string good = midiFile(1, 96, {bytes({0, 0x90, 60, 80}), ""});
  EXPECT_TRUE(fails("byte 0: this is not a MIDI file", "NOTE 60 1"));
  EXPECT_TRUE(fails("byte 22: track 1 is cut short: 3 of its 8 bytes", good.substr(0, 25)));
  EXPECT_TRUE(fails("1 of its 2 tracks", good.substr(0, 30)));
  EXPECT_TRUE(fails("format 2", midiFile(2, 96, {""})));
  EXPECT_TRUE(fails("division of time is 0", midiFile(0, 0, {""})));
  EXPECT_TRUE(fails("byte 23: a data byte has no status", midiFile(0, 96, {bytes({0, 60, 80})})));
  EXPECT_TRUE(fails("lacks a data byte", midiFile(0, 96, {bytes({0, 0x90, 60, 0x90})})));
  EXPECT_TRUE(fails("runs past four bytes", midiFile(0, 96, {bytes({0x80, 0x80, 0x80, 0x80, 0})})));
  EXPECT_TRUE(fails("a tempo is empty or 0", midiFile(0, 96, {bytes({0, 0xff, 0x51, 3, 0, 0, 0})})));
}

TEST(Midi, AnyDamageGivesAnErrorOrAnOrderedTimeline) {
  const std::string good = midiFile(
      1, 96, {bytes({0, 0xff, 0x51, 3, 7, 0, 0}), bytes({0, 0x90, 60, 80, 9, 62, 80, 9, 0xf0, 1, 0xf7})});
  std::mt19937 random(1);
  int refused = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string file = good;
    for (int hit = 0; hit < 2; ++hit) file[random() % file.size()] = static_cast<char>(random());
    try {
      const std::vector<double> times = timesOf(file);
      ASSERT_TRUE(std::is_sorted(times.begin(), times.end()) &&
                  (times.empty() || std::isfinite(times.back())));
    } catch (const MidiError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 1000);
}

TEST(MidiFile, IsKnownByItsContentOrItsName) {
  const Files files;
  const std::string take = files.write("take", midiFile(0, 96, {bytes({0, 0x90, 60, 80})})),
                    junk = files.write("junk.MID", "junk");
  EXPECT_TRUE(isMidiFile(take) && isMidiFile(junk));
  EXPECT_EQ(readMidiFile(take).size(), 1U);
  EXPECT_TRUE(failsWith("junk.MID: byte 0", [&] { readMidiFile(junk); }));
  EXPECT_TRUE(
      failsWith("holds no notes", [&] { readMidiFile(files.write("none.mid", midiFile(0, 96, {""}))); }));
}

}  // namespace
}  // namespace colla::media::testing
