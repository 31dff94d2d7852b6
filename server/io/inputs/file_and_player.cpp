// The inputs that perform the piece in real time while a run follows: files, and the player.
#include <optional>
#include <span>
#include <utility>

#include "server/follower/demo_player.hpp"
#include "server/io/inputs/source.hpp"
#include "server/io/media/audio_file.hpp"
#include "server/io/media/midi_file.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/linux/files.hpp"

namespace colla::server {
namespace {

// From the last sound to the word that it has finished: the last cues' time against a loop's wait.
constexpr Seconds restAfterEnd{3};
// After a longer stall, such as a suspended machine, the performance goes on from where it was.
constexpr Seconds longestCatchUp{5};
constexpr double playerRate = 44100;

class PacedSource : public Source {
 public:
  void onRun(const RunState& run) override {
    run_ = run;
    if (run.transport != engine::Transport::following && run.transport != engine::Transport::paused) {
      phase_ = Phase::idle;
    }
  }

  void poll(Seconds now, InputReceiver& receiver) override {
    const Seconds elapsed = std::min(now - lastPoll_.value_or(now), longestCatchUp);
    lastPoll_ = now;
    const bool following = run_.transport == engine::Transport::following;
    try {
      if (following && (take_ != run_.take || (moves_ != run_.moves && canMove()))) {
        take_ = run_.take;
        moves_ = run_.moves;
        phase_ = Phase::sounding;
        rest_ = restAfterEnd;
        rewind(run_);
        return idle(now, elapsed, receiver);
      }
      if (following && phase_ == Phase::sounding) {
        if (!perform(now, elapsed, receiver)) phase_ = Phase::resting;
        return;
      }
    } catch (const std::runtime_error& error) {
      receiver.warn(error.what());
      phase_ = Phase::resting;
    }
    idle(now, elapsed, receiver);
    if (following && phase_ == Phase::resting && (rest_ -= elapsed) <= Seconds::zero()) {
      phase_ = Phase::idle;
      receiver.finished();
    }
  }

 private:
  enum class Phase { idle, sounding, resting };

  virtual void rewind(const RunState& run) = 0;
  // Whether it can begin at any event.
  virtual bool canMove() const { return false; }
  // Each covers the `elapsed` time that ends at `now`. `perform` returns false at the end.
  virtual bool perform(Seconds now, Seconds elapsed, InputReceiver& receiver) = 0;
  virtual void idle(Seconds /*now*/, Seconds /*elapsed*/, InputReceiver& /*receiver*/) {}

  RunState run_;
  std::optional<std::uint64_t> take_;
  std::uint64_t moves_ = 0;
  Phase phase_ = Phase::idle;
  Seconds rest_{};
  std::optional<Seconds> lastPoll_;
};

// Like a microphone, it gives an unbroken stream: silence while nothing is performed.
class PacedAudio : public PacedSource {
 public:
  explicit PacedAudio(double rate) : rate_(rate) {}
  Seconds period() const override { return Seconds(0.005); }

 private:
  // `block` starts silent. False at the end.
  virtual bool render(std::span<float> block) = 0;

  bool perform(Seconds now, Seconds elapsed, InputReceiver& receiver) override {
    std::vector<float> block = silence(elapsed);
    const bool more = block.empty() || render(block);
    send(now, std::move(block), receiver);
    return more;
  }

  void idle(Seconds now, Seconds elapsed, InputReceiver& receiver) override {
    send(now, silence(elapsed), receiver);
  }

  std::vector<float> silence(Seconds length) {
    owed_ += length.count() * rate_;
    std::vector<float> block(static_cast<std::size_t>(owed_));
    owed_ -= block.size();
    return block;
  }

  void send(Seconds now, std::vector<float> block, InputReceiver& receiver) const {
    const Seconds start = now - Seconds(block.size() / rate_);
    if (!block.empty()) receiver.audio(start, std::move(block), rate_);
  }

  double rate_;
  double owed_ = 0;  // the fraction of a frame left over from the last block
};

class PlayerSource : public PacedAudio {
 public:
  PlayerSource() : PacedAudio(playerRate) {}

 private:
  bool canMove() const override { return true; }

  // The take is the seed, so each performance has its own rubato.
  void rewind(const RunState& run) override { player_.emplace(*run.score, run.next, playerRate, run.take); }

  bool render(std::span<float> block) override {
    player_->render(block);
    return !player_->finished();
  }

  std::optional<follower::DemoPlayer> player_;
};

// A file on disk, or one that a client sent, which the readers then see as a file in memory.
class Recording {
 public:
  Recording(const InputSpec& spec, const std::string& path) : name_(spec.name), path_(path) {
    if (spec.channel > 0) channel_ = spec.channel - 1;
    if (!spec.data) return;
    memory_ = os::makeMemoryFile("recording");
    const auto held = memory_ ? os::pathOf(memory_) : std::nullopt;
    if (!held || !writeAll(memory_.get(), *spec.data)) {
      throw Failure(Failure::Kind::unavailable, "cannot hold \"" + name_ + "\": " + systemProblem());
    }
    path_ = held->string();
  }

  // Runs a reader, and has its errors name the file as the user did.
  template <class Reader>
  auto read(const Reader& reader) const {
    try {
      return reader();
    } catch (const media::MediaError& error) {
      std::string text = error.what();
      if (const std::size_t at = text.find(path_); at != std::string::npos)
        text.replace(at, path_.size(), name_);
      throw Failure(Failure::Kind::unavailable, text);
    }
  }

  media::AudioFile openAudio() const {
    return read([this] { return media::AudioFile(path_, channel_); });
  }
  const std::string& path() const { return path_; }

 private:
  std::string name_;
  std::string path_;
  std::optional<int> channel_;
  Descriptor memory_;
};

class AudioFileSource : public PacedAudio {
 public:
  AudioFileSource(Recording recording, media::AudioFile file)
      : PacedAudio(file.sampleRate()), recording_(std::move(recording)), file_(std::move(file)) {}

 private:
  void rewind(const RunState& /*run*/) override {
    if (std::exchange(used_, true)) file_ = recording_.openAudio();
  }

  bool render(std::span<float> block) override {
    return recording_.read([&] { return file_.read(block); }) > 0;
  }

  Recording recording_;
  media::AudioFile file_;
  bool used_ = false;
};

class MidiFileSource : public PacedSource {
 public:
  explicit MidiFileSource(std::vector<media::TimedMidi> messages) : messages_(std::move(messages)) {}
  Seconds period() const override { return Seconds(0.001); }

 private:
  void rewind(const RunState& /*run*/) override {
    next_ = 0;
    position_ = {};
  }

  bool perform(Seconds now, Seconds elapsed, InputReceiver& receiver) override {
    position_ += elapsed;
    for (; next_ < messages_.size() && messages_[next_].time <= position_; ++next_) {
      receiver.midi(now - (position_ - messages_[next_].time), messages_[next_].bytes);
    }
    return next_ < messages_.size();
  }

  std::vector<media::TimedMidi> messages_;
  std::size_t next_ = 0;
  Seconds position_{};
};

}  // namespace

std::unique_ptr<Source> openFile(const InputSpec& spec, const std::string& path) {
  Recording recording(spec, path);
  if (media::isMidiFile(recording.path())) {
    return std::make_unique<MidiFileSource>(
        recording.read([&] { return media::readMidiFile(recording.path()); }));
  }
  media::AudioFile file = recording.openAudio();
  return std::make_unique<AudioFileSource>(std::move(recording), std::move(file));
}

std::unique_ptr<Source> openPlayer() { return std::make_unique<PlayerSource>(); }

}  // namespace colla::server
