#include "server/io/media/audio_file.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <fstream>
#include <mutex>
#include <numeric>
#include <string_view>
#include <vector>

#include "server/io/media/file_check.hpp"

namespace colla::media {
namespace {

constexpr std::size_t bufferSamples = 16384;
constexpr int lowestRate = 1000, highestRate = 768000;  // Hz

constexpr sf_count_t mp3Slack = 4608;  // frames; encoders differ on whether they count their padding

// libsndfile keeps the reason why a file did not open in one global.
std::mutex opening;

// libsndfile shortens a WAV or AIFF file to what is there, and says so only in its log, as
// "data : 1000 (should be 400)". It logs an Ogg stream without an end likewise.
bool logsTruncation(SNDFILE* file) {
  std::array<char, 8192> text{};
  sf_command(file, SFC_GET_LOG_INFO, text.data(), static_cast<int>(text.size()) - 1);
  const std::string_view log = text.data();
  for (const std::string_view chunk : {"\ndata : ", " SSND : "}) {
    const std::size_t at = log.find(chunk);
    long long stated = 0, present = 0;
    if (at == log.npos ||
        std::sscanf(&text[at + chunk.size()], "%lld (should be %lld)", &stated, &present) != 2)
      continue;
    // A recorder that writes to a pipe cannot know the length, and states the greatest there is.
    if (stated > present + 1 && stated < 0x7fff0000) return true;
  }
  return log.find("lacks an end-of-stream") != log.npos || log.find("without an End-Of-Stream") != log.npos;
}

// An MP3 file states its length in a Xing or Info tag in its first frame. Without one, libsndfile guesses.
bool statesMp3Length(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::array<char, 64> head{};
  file.read(head.data(), head.size());
  if (std::string_view(head.data(), 3) == "ID3") {
    std::streamoff size = 0;
    for (std::size_t i = 6; i < 10; ++i) size = size << 7 | (head[i] & 0x7f);
    file.seekg(size + 10).read(head.data(), head.size());
  }
  const std::string_view frame(head.data(), head.size());
  return frame.find("Xing") != frame.npos || frame.find("Info") != frame.npos;
}

}  // namespace

struct AudioFile::State {
  std::string path;
  SF_INFO info{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file{nullptr, sf_close};
  std::optional<int> channel;
  std::vector<float> buffer;           // interleaved
  std::size_t buffered = 0, used = 0;  // frames
  sf_count_t decoded = 0;
  std::string damage;

  bool refill() {
    used = buffered = 0;
    if (!damage.empty()) return false;
    const sf_count_t count = sf_readf_float(file.get(), buffer.data(), std::ssize(buffer) / info.channels);
    if (sf_error(file.get()) != SF_ERR_NO_ERROR) damage = sf_strerror(file.get());
    buffered = static_cast<std::size_t>(std::max<sf_count_t>(count, 0));
    decoded += static_cast<sf_count_t>(buffered);
    return buffered > 0;
  }

  void checkEnd() const {
    const double seconds = static_cast<double>(decoded) / info.samplerate;
    const bool mp3 = (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG;
    const bool known = info.frames != SF_COUNT_MAX && (!mp3 || statesMp3Length(path));
    if ((known && decoded + (mp3 ? mp3Slack : 0) < info.frames) || logsTruncation(file.get())) {
      throw MediaError(fmt::format("{}: the file is cut short or damaged after {:.2f} s", path, seconds));
    }
    if (!damage.empty())
      throw MediaError(fmt::format("{}: the file is damaged after {:.2f} s: {}", path, seconds, damage));
  }
};

AudioFile::AudioFile(const std::string& path, std::optional<int> channel)
    : state_(std::make_unique<State>()) {
  checkReadable(path);
  State& state = *state_;
  state.path = path;
  state.channel = channel;
  {
    const std::lock_guard lock(opening);
    // To libsndfile, "-" is the standard input.
    state.file.reset(sf_open(path == "-" ? "./-" : path.c_str(), SFM_READ, &state.info));
    if (!state.file) {
      throw MediaError(
          fmt::format("{}: cannot be read as WAV, AIFF, FLAC, Ogg or MP3: {}", path, sf_strerror(nullptr)));
    }
  }
  if (state.info.samplerate < lowestRate || state.info.samplerate > highestRate) {
    throw MediaError(fmt::format("{}: the sample rate, {} Hz, is outside {} to {} Hz", path,
                                 state.info.samplerate, lowestRate, highestRate));
  }
  if (channel && (*channel < 0 || *channel >= channels())) {
    throw MediaError(fmt::format("{}: no such channel; the file has {}", path, channels()));
  }
  state.buffer.resize(bufferSamples / channels() * channels());
  if (state.refill()) return;
  state.checkEnd();
  throw MediaError(fmt::format("{}: the file holds no sound", path));
}

AudioFile::~AudioFile() = default;
AudioFile::AudioFile(AudioFile&&) noexcept = default;
AudioFile& AudioFile::operator=(AudioFile&&) noexcept = default;

double AudioFile::sampleRate() const { return state_->info.samplerate; }
int AudioFile::channels() const { return state_->info.channels; }

std::size_t AudioFile::read(std::span<float> mono) {
  State& state = *state_;
  const int width = channels();
  std::size_t count = 0;
  while (count < mono.size() && (state.used < state.buffered || state.refill())) {
    const float* frame = &state.buffer[state.used++ * width];
    mono[count++] = width == 1 || state.channel
                        ? frame[state.channel.value_or(0)]
                        : std::accumulate(frame, frame + width, 0.0F) / static_cast<float>(width);
  }
  if (count == 0 && !mono.empty()) state.checkEnd();
  return count;
}

}  // namespace colla::media
