#include "server/io/outputs/render.hpp"

#include <sndfile.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <optional>
#include <utility>
#include <vector>

#include "server/io/media/audio_file.hpp"
#include "server/io/media/midi_file.hpp"
#include "server/io/outputs/patchbay.hpp"
#include "server/io/outputs/voices/synth.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"

namespace colla::server::outputs {
namespace {

// FluidSynth's own block, at the start of which notes begin.
constexpr std::size_t blockFrames = 64;
constexpr double usualRate = 44100;
constexpr Seconds longestHold{60};  // of notes, after the run has ended
constexpr Seconds reverberation{2};
constexpr std::size_t mostFrames = 1'000'000'000;  // in the 4 GB of a WAV file

using Block = std::array<float, 2 * blockFrames>;

struct Timed {
  Seconds time{};
  MidiEvent event;
};

// Keeps what the synthesiser is to play. Notes for other destinations are dropped.
class Tape final : public Sink {
 public:
  Tape(std::vector<Timed>* events, const Seconds& now) : events_(events), now_(now) {}

  void play(const Gesture& gesture, int /*channel*/) override {
    time_ = std::max(time_, gesture.time);
    voices_.play(gesture, 0);
  }
  void cut() override { voices_.cut(); }
  void reset(const std::vector<int>& /*reserved*/) override {
    time_ = std::max(time_, now_);
    voices_.reset();
  }

 private:
  std::vector<Timed>* events_;
  const Seconds& now_;
  Seconds time_{};
  MidiVoices voices_{Synth::channels, [this](MidiEvent event) {
                       if (events_ != nullptr) events_->push_back({time_, event});
                     }};
};

// Plays timed MIDI, block by block.
class Pianola {
 public:
  Pianola(std::vector<Timed> events, const std::string& soundfont, double rate, float gain)
      : events_(std::move(events)), synth_(soundfont, rate), gain_(gain) {}

  // False once it has died away.
  bool addTo(Block& mix, Seconds now) {
    for (; next_ < events_.size() && events_[next_].time <= now; ++next_) synth_.play(events_[next_].event);
    Block own;
    synth_.render(own, gain_);
    for (std::size_t i = 0; i < mix.size(); ++i) mix[i] += own[i];
    return !events_.empty() && now < events_.back().time + reverberation;
  }

 private:
  std::vector<Timed> events_;
  std::size_t next_ = 0;
  Synth synth_;
  float gain_;
};

std::vector<Timed> readMidiTake(const std::string& path) {
  std::vector<Timed> events;
  for (const media::TimedMidi& message : media::readMidiFile(path)) {
    const auto& bytes = message.bytes;
    events.push_back({message.time,
                      {static_cast<MidiEvent::Status>(bytes[0] & 0xf0),
                       static_cast<std::uint8_t>(bytes[0] & 0x0f), bytes[1], bytes[2]}});
  }
  return events;
}

// A recording, in the middle of the mix. It keeps its rate if the synthesiser can run at that.
class Recording {
 public:
  explicit Recording(const std::string& path) : file_(path) {}

  double rate() const {
    const double own = file_.sampleRate();
    return own >= Synth::slowestRate && own <= Synth::fastestRate ? own : usualRate;
  }

  // False once it has ended.
  bool addTo(Block& mix) {
    const double step = file_.sampleRate() / rate();
    for (std::size_t i = 0; i < mix.size(); i += 2, phase_ += step) {
      for (; phase_ >= 1; phase_ -= 1) before_ = std::exchange(after_, nextSample());
      const float sample = before_ + static_cast<float>(phase_) * (after_ - before_);
      mix[i] += sample;
      mix[i + 1] += sample;
    }
    return !ended_;
  }

 private:
  float nextSample() {
    if (next_ == count_ && !ended_) {
      count_ = file_.read(samples_);
      next_ = 0;
      ended_ = count_ == 0;
    }
    const float sample = ended_ ? 0 : samples_[next_++];
    return std::isfinite(sample) ? sample : 0;
  }

  media::AudioFile file_;
  std::vector<float> samples_ = std::vector<float>(4096);
  std::size_t next_ = 0, count_ = 0;
  bool ended_ = false;
  float before_ = 0, after_ = 0;
  double phase_ = 2;  // from `before_`, in samples
};

// It takes its name only when it is whole.
class WavFile {
 public:
  explicit WavFile(std::string path)
      : path_(std::move(path)), draft_(path_ + "." + std::to_string(getpid()) + ".part") {
    std::error_code ignored;
    if (std::filesystem::exists(path_, ignored) && !std::filesystem::is_regular_file(path_, ignored))
      fail("it is not a regular file");
    const std::filesystem::path folder = std::filesystem::absolute(path_).parent_path();
    if (::access(folder.c_str(), W_OK) != 0) fail(systemProblem());
  }
  ~WavFile() {
    if (file_ != nullptr) sf_close(file_);
    unlink(draft_.c_str());
  }
  WavFile(const WavFile&) = delete;
  WavFile& operator=(const WavFile&) = delete;

  void open(double rate) {
    SF_INFO format{
        .samplerate = static_cast<int>(rate), .channels = 2, .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
    file_ = sf_open(draft_.c_str(), SFM_WRITE, &format);
    if (file_ == nullptr) fail(sf_strerror(nullptr));
  }

  void add(const Block& block) {
    if ((frames_ += blockFrames) > mostFrames) fail("the sound is too long for a WAV file");
    for (const float sample : block) pending_.push_back(limited(sample));
    if (pending_.size() >= 1 << 15) flush();
  }

  void finish() {
    flush();
    if (sf_close(std::exchange(file_, nullptr)) != 0 || rename(draft_.c_str(), path_.c_str()) != 0)
      fail(systemProblem());
  }

 private:
  void flush() {
    if (sf_write_float(file_, pending_.data(), std::ssize(pending_)) != std::ssize(pending_))
      fail(sf_strerror(file_));
    pending_.clear();
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw Failure(Failure::Kind::unavailable, "cannot write " + path_ + ": " + why);
  }

  std::string path_, draft_;
  SNDFILE* file_ = nullptr;
  std::vector<float> pending_;
  std::size_t frames_ = 0;
};

}  // namespace

class Rendering::State final : private Patchbay::Host {
 public:
  State(RenderOptions options, Warn warn, Echo echo)
      : options_(std::move(options)), warn_(std::move(warn)), echo_(std::move(echo)) {
    if (!options_.file.empty()) {
      findSoundfont(options_.soundfont);
      wav_.emplace(options_.file);
    }
    patchbay.setRouting({}, options_.routing);
  }

  void write(const std::string& take) {
    if (!wav_) return;
    const Seconds end = now + longestHold;
    for (auto next = patchbay.nextDeadline(); next && *next < end; next = patchbay.nextDeadline())
      patchbay.advanceTo(now = std::max(now, *next));
    patchbay.breakOff(now);
    const auto latency = options_.routing.latencies.find({Destination::Kind::synth, {}});
    for (Timed& timed : events_)
      timed.time += latency != options_.routing.latencies.end() ? latency->second : Seconds{};
    if (std::none_of(events_.begin(), events_.end(),
                     [](const Timed& one) { return one.event.status == MidiEvent::noteOn; }))
      warn_("no note went to the synthesiser, so " + options_.file + " holds the take alone");
    mix(take);
  }

  Seconds now{};
  Patchbay patchbay{*this};

 private:
  void mix(const std::string& take) {
    std::optional<Recording> recording;
    std::optional<Pianola> keyboard;
    if (media::isMidiFile(take)) {
      keyboard.emplace(readMidiTake(take), options_.soundfont, usualRate, 1.0F);
    } else {
      recording.emplace(take);
    }
    const double rate = recording ? recording->rate() : usualRate;
    Pianola accompanist(std::move(events_), options_.soundfont, rate, gainOf(options_.routing.synthGain));
    wav_->open(rate);
    bool sounding = true;
    for (std::size_t frame = 0; sounding; frame += blockFrames) {
      const Seconds time(static_cast<double>(frame) / rate);
      Block block{};
      sounding = accompanist.addTo(block, time);
      sounding = (recording ? recording->addTo(block) : keyboard->addTo(block, time)) || sounding;
      wav_->add(block);
    }
    wav_->finish();
  }

  Patchbay::Opened open(const Destination& destination, const Routing& /*routing*/,
                        std::uint64_t /*ticket*/) override {
    const bool heard = wav_ && destination.kind == Destination::Kind::synth;
    return {std::make_unique<Tape>(heard ? &events_ : nullptr, now), true};
  }
  void close(const Destination& /*destination*/, std::unique_ptr<Sink> /*sink*/) override {}
  void warn(const std::string& text) override { warn_(text); }
  void echo(double pitch) override { echo_(pitch); }

  RenderOptions options_;
  Warn warn_;
  Echo echo_;
  std::optional<WavFile> wav_;
  std::vector<Timed> events_;
};

Rendering::Rendering(RenderOptions options, Warn warn, Echo echo)
    : state_(std::make_unique<State>(std::move(options), std::move(warn), std::move(echo))) {}
Rendering::~Rendering() = default;

void Rendering::take(const engine::Record& record) {
  state_->now = record.time;
  state_->patchbay.take(record);
}

void Rendering::settle(const engine::Engine& engine, Seconds now) {
  state_->patchbay.load(engine.score());
  state_->patchbay.settle(engine, state_->now = now);
}

Seconds Rendering::lead(Seconds age) { return state_->patchbay.lead(age); }
Seconds Rendering::latency() const { return state_->patchbay.longestLatency(); }
bool Rendering::hasInstruments() const { return state_->patchbay.hasInstruments(); }
void Rendering::write(const std::string& take) { state_->write(take); }

}  // namespace colla::server::outputs
