#include "server/log/audio_recorder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"

namespace colla::server::log {
namespace {

namespace fs = std::filesystem;

// A longer run goes on in another file, so that retention can take the older ones.
constexpr Seconds longestPart{3 * 3600};
constexpr double partsInRetention = 8;
constexpr double bytesPerSample = 3;  // at most
// A block that comes later than this after the last one follows a gap, which is filled with silence.
// Less would take a network's jitter for a gap.
constexpr Seconds jitter{0.25};
constexpr Seconds longestSilence{10};
constexpr Seconds retryPeriod{5};
// Samples that may wait for the disk: three minutes at 48 kHz.
constexpr std::size_t backlogSamples = 8 << 20;

}  // namespace

// One file. Its calls throw Failure.
class AudioRecorder::Part {
 public:
  Part(fs::path path, Seconds start, double rate) : path_(std::move(path)), start_(start), rate_(rate) {
    std::error_code ignored;  // open() gives the better reason
    fs::create_directories(path_.parent_path(), ignored);
    descriptor_ = Descriptor(::open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!descriptor_) fail(systemProblem());
    SF_INFO format{.samplerate = static_cast<int>(std::lround(rate)),
                   .channels = 1,
                   .format = SF_FORMAT_FLAC | SF_FORMAT_PCM_24};
    file_ = sf_open_fd(descriptor_.get(), SFM_WRITE, &format, SF_FALSE);
    if (file_ == nullptr) {
      fs::remove(path_, ignored);
      fail(sf_strerror(nullptr));
    }
    sf_command(file_, SFC_SET_CLIPPING, nullptr, SF_TRUE);
  }
  ~Part() {
    sf_close(file_);
    std::error_code error;
    if (fs::file_size(path_, error) == 0) fs::remove(path_, error);
  }
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;

  double rate() const { return rate_; }
  double samples() const { return static_cast<double>(samples_); }
  Seconds length() const { return Seconds(samples() / rate_); }
  Seconds end() const { return start_ + length(); }

  void write(std::span<const float> samples) {
    if (sf_write_float(file_, samples.data(), std::ssize(samples)) != std::ssize(samples) ||
        sf_error(file_) != SF_ERR_NO_ERROR) {
      fail(sf_error(file_) != SF_ERR_NO_ERROR ? sf_strerror(file_) : "the disk is full or failing");
    }
    samples_ += samples.size();
  }
  void padTo(Seconds time) {
    if (time > end()) write(std::vector<float>(std::lround((time - end()).count() * rate_)));
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw Failure(Failure::Kind::unavailable,
                  "the sound is not being recorded in " + path_.parent_path().string() + ": " + cause);
  }

  fs::path path_;
  Seconds start_;
  double rate_;
  Descriptor descriptor_;
  SNDFILE* file_ = nullptr;
  std::size_t samples_ = 0;
};

AudioRecorder::AudioRecorder(fs::path folder, const Retention& retention, Complain complain)
    : folder_(std::move(folder)),
      partBytes_(retention.megabytes.value_or(std::numeric_limits<double>::infinity()) * 1e6 /
                 partsInRetention),
      complain_(std::move(complain)) {}

AudioRecorder::~AudioRecorder() { stop(); }

void AudioRecorder::stop() {
  end();
  strand_.stop();
}

void AudioRecorder::begin(std::string id, Seconds origin) {
  strand_.post([this, id = std::move(id), origin] {
    finish();
    id_ = id;
    origin_ = origin;
  });
  wanted_ = true;
}

void AudioRecorder::end() {
  wanted_ = false;
  strand_.post([this] { finish(); });
}

void AudioRecorder::finish() {
  part_.reset();
  id_.clear();
  retry_ = {};
  complain_({});
}

void AudioRecorder::hear(Seconds start, std::span<const float> samples, double rate) {
  if (!wanted_ || !(rate >= 1 && rate < 1e7)) return;
  if (waiting_ > backlogSamples) {
    if (!overflowed_.exchange(true))
      complain_("the disk is too slow, and sound is missing from the recording");
    return;
  }
  waiting_ += samples.size();
  strand_.post([this, start, rate, block = std::vector<float>(samples.begin(), samples.end())]() mutable {
    for (float& sample : block) sample = std::isfinite(sample) ? std::clamp(sample, -1.0F, 1.0F) : 0;
    try {
      if (!id_.empty() && start >= retry_) write(start, block, rate);
    } catch (const Failure& failure) {
      part_.reset();
      retry_ = start + retryPeriod;
      complain_(failure.what());
    }
    if ((waiting_ -= block.size()) == 0 && overflowed_.exchange(false)) complain_({});
  });
}

void AudioRecorder::write(Seconds start, std::span<const float> samples, double rate) {
  if (start < origin_ && !part_) {
    const double early = (origin_ - start).count() * rate;
    if (early >= static_cast<double>(samples.size())) return;
    samples = samples.subspan(static_cast<std::size_t>(early));
    start = origin_;
  }
  const bool first = !part_ && retry_ == Seconds{};
  if (part_ && (part_->rate() != rate || start - part_->end() > longestSilence ||
                part_->length() > longestPart || part_->samples() * bytesPerSample > partBytes_)) {
    part_.reset();
  }
  if (!part_) {
    // The name says when in the run it begins. The first file begins with the run, if it can.
    const Seconds from = first && start - origin_ < longestSilence ? origin_ : std::max(start, origin_);
    const std::string name = fmt::format("{}-{:09}.flac", id_, std::llround((from - origin_).count() * 1000));
    part_ = std::make_unique<Part>(folder_ / name, from, rate);
    part_->padTo(start);
  }
  if (start - part_->end() > jitter) part_->padTo(start);
  part_->write(samples);
  // The encoder holds its first samples back, so a file proves itself only after a while.
  if (retry_ != Seconds{} && part_->length() > Seconds(1)) {
    retry_ = {};
    complain_({});
  }
}

}  // namespace colla::server::log
