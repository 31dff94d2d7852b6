// Holds the one input in use, and passes what it hears to the follower. Any thread may call it,
// except where said.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>

#include "server/io/inputs/audio_stream.hpp"
#include "server/io/inputs/source.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

class EngineService;
class FollowerService;

namespace log {
class PerformanceLog;
}

class CaptureService : private InputReceiver {
 public:
  // Tells one selection of an input from another. It is never 0.
  using Ticket = std::uint64_t;
  // Gives the place on disk of a file input's name. Throws Failure.
  using Locator = std::function<std::string(const std::string& name)>;
  // Called on any thread, once the change is in the stream, or with why there is none.
  using Selected = std::function<void(Ticket, std::exception_ptr)>;

  // `log` records the sound, and `oscHost` is where a port for pitches listens.
  CaptureService(FollowerService& follower, EngineService& engine, log::PerformanceLog& log,
                 std::string oscHost);
  void stop();

  // When the input cannot be opened, the one before it goes on.
  void select(InputSpec spec, Locator locate, Selected selected);
  // The client that sent a stream has gone.
  void abandon(Ticket ticket);
  void onRun(RunState run);

  Strand& strand() { return strand_; }
  // Where drivers are called, since they may block.
  Strand& drivers() { return drivers_; }

  // On the capture strand only. They throw Failure unless their input is in use.
  void takePitch(double note, std::optional<double> velocity);
  void takeAudio(Ticket ticket, std::uint32_t sequence, std::vector<float> samples);

 private:
  struct Input {
    InputSpec spec;
    Ticket ticket = 0;
    std::unique_ptr<Source> source;
    std::optional<AudioStream> stream;
  };

  // On the drivers' strand.
  Input open(InputSpec spec, const Locator& locate);
  Input openInPlaceOfCurrent(const InputSpec& spec, const Locator& locate);
  void install(Input input);
  void checkPresence();
  void lose(Ticket ticket, const std::string& text);
  void reopen(Ticket ticket);

  void poll();
  void silenceBadSamples(std::vector<float>& samples);

  void audio(Seconds start, std::vector<float> samples, double rate) override;
  void gap(Seconds length) override;
  void midi(Seconds time, MidiMessage message) override;
  void pitch(Seconds time, double note, double amplitude) override;
  void warn(const std::string& text) override;
  void overran() override;
  void vanished(const std::string& text) override;
  void finished() override;

  FollowerService& follower_;
  EngineService& engine_;
  log::PerformanceLog& log_;
  const std::string oscHost_;
  Strand strand_{"colla-capture"};
  Strand drivers_{"colla-drivers"};
  // On the drivers' strand.
  InputSpec installed_;
  Ticket ticket_ = 0;
  Timer retry_{drivers_};
  std::function<bool()> present_;
  // On the capture strand.
  Timer timer_{strand_};
  Input input_;
  RunState run_;
  std::optional<Seconds> audioEnd_;
  bool audioBroken_ = false;  // the next audio does not join up with the last
  bool overwhelmed_ = false;
  Seconds nextOverrunReport_{};
  Seconds nextBadSampleReport_{};
  std::atomic<std::size_t> unheardSamples_ = 0;  // posted to the follower
};

}  // namespace colla::server
