#include "server/cli/follow_file.hpp"

#include <algorithm>
#include <vector>

#include "server/io/media/audio_file.hpp"
#include "server/io/media/midi_file.hpp"

namespace colla::follower {
namespace {

using engine::Seconds;

// What the engine asks of the listener takes effect within this time, much as it does live.
constexpr Seconds step{0.005};
constexpr Seconds longestMidi = std::chrono::hours(24);
constexpr Seconds longestPostlude = std::chrono::minutes(30);
constexpr Seconds restPatience{2};  // more waits longer for a rest that will never come

bool isStruck(const engine::Event& event) {
  return std::any_of(event.groups.begin(), event.groups.end(), [](const engine::PitchGroup& group) {
    return std::any_of(group.pitches.begin(), group.pitches.end(),
                       [](const engine::Pitch& pitch) { return !pitch.tied; });
  });
}

class Run {
 public:
  Run(engine::Engine& engine, Follower& follower, const FileOptions& options)
      : engine_(engine), follower_(follower), options_(options) {
    follower.load(*engine.score());
    engine.command(now_, "start");
    advanceTo(now_);
  }

  void play(media::AudioFile& file) {
    const double rate = file.sampleRate();
    std::vector<float> block(static_cast<std::size_t>(step.count() * rate));
    std::size_t consumed = 0;
    while (const std::size_t count = file.read(block)) {
      pass(follower_.hearAudio(Seconds(static_cast<double>(consumed) / rate), std::span(block).first(count),
                               rate));
      consumed += count;
      advanceTo(Seconds(static_cast<double>(consumed) / rate));
    }
    std::fill(block.begin(), block.end(), 0.0F);
    playOn([&] {
      pass(follower_.hearAudio(now_, block, rate));
      consumed += block.size();
      advanceTo(Seconds(static_cast<double>(consumed) / rate));
    });
  }

  void play(const std::vector<media::TimedMidi>& timeline) {
    std::size_t steps = 0;
    for (const media::TimedMidi& message : timeline) {
      for (; step * steps < message.time; ++steps) {
        pass(follower_.advanceTo(step * steps));
        advanceTo(step * steps);
      }
      pass(follower_.hearMidi(message.time, message.bytes));
      advanceTo(message.time);
    }
    playOn([&] {
      pass(follower_.advanceTo(step * steps));
      advanceTo(step * steps++);
    });
  }

  void runOut() {
    const Seconds end = now_ + options_.tail;
    for (auto due = engine_.nextDeadline(); due && *due <= end; due = engine_.nextDeadline()) advanceTo(*due);
  }

 private:
  // Takes steps of silence for as long as a rest is to come next, and is not long overdue.
  void playOn(const std::function<void()>& silentStep) {
    if (!options_.playsOn || !options_.playsOn()) return;
    for (const Seconds end = now_ + longestPostlude; now_ < end; silentStep()) {
      const engine::Status status = engine_.status();
      const engine::record::Position& position = status.position;
      const std::shared_ptr<const engine::Score> score = engine_.score();
      const std::size_t next = position.event.value_or(score->events.size()) + 1;
      if (!position.moving || next >= score->events.size() || isStruck(score->events[next])) return;
      if (now_ >
          status.positionTime + 2 * position.tempo.toSeconds(position.limit - position.beat) + restPatience)
        return;
    }
  }

  void advanceTo(Seconds time) {
    engine_.advanceTo(now_ = std::max(now_, time));
    if (options_.afterStep) options_.afterStep(now_);
  }
  void pass(std::span<const Finding> findings) {
    for (Finding finding : findings) {
      now_ = std::max(now_, finding.time);
      auto* detection = std::get_if<engine::Detection>(&finding.body);
      if (detection != nullptr && options_.lead) detection->lead = options_.lead(now_ - detection->onset);
      deliver(finding, engine_, now_);
    }
  }

  engine::Engine& engine_;
  Follower& follower_;
  const FileOptions& options_;
  Seconds now_{};
};

}  // namespace

void followFile(engine::Engine& engine, Follower& follower, const std::string& path,
                const FileOptions& options) {
  const auto follow = [&](auto&& recording) {
    Run run(engine, follower, options);
    run.play(recording);
    run.runOut();
  };
  if (!media::isMidiFile(path)) return follow(media::AudioFile(path, options.channel));
  const std::vector<media::TimedMidi> timeline = media::readMidiFile(path);
  if (timeline.back().time > longestMidi)
    throw media::MediaError(path + ": a MIDI file may last 24 hours at most");
  follow(timeline);
}

}  // namespace colla::follower
