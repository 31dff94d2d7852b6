// From a note in the captured audio to its OSC packet, through a private JACK server with no hardware.
#include <fmt/format.h>
#include <jack/jack.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>
#include <thread>

#include "tests/benchmarks/load/load.hpp"

namespace colla::test::load {
namespace {

constexpr int sampleRate = 48000;
constexpr std::size_t blockFrames = 256;
// No multiple of a block, so onsets fall all over theirs.
constexpr std::size_t noteFrames = 19'301;

int pitchOf(std::size_t note) { return tune[note % tune.size()]; }

// Decaying tones of six partials.
std::vector<float> synthesise(std::size_t notes) {
  std::vector<float> samples(notes * noteFrames);
  for (std::size_t frame = 0; frame < samples.size(); ++frame) {
    const double time = static_cast<double>(frame % noteFrames) / sampleRate;
    const double left = static_cast<double>(noteFrames - frame % noteFrames) / sampleRate;
    const double phase =
        2 * std::numbers::pi * 440 * std::exp2((pitchOf(frame / noteFrames) - 69) / 12.0) * time;
    double wave = 0;
    for (int partial = 1; partial <= 6; ++partial) wave += std::sin(phase * partial) / partial;
    samples[frame] =
        static_cast<float>(0.2 * wave * std::exp(-3 * time) * std::min({time / 0.005, left / 0.01, 1.0}));
  }
  return samples;
}

// A JACK client that stands for an audio interface.
class Musician {
 public:
  explicit Musician(std::size_t notes) : onsets(notes), samples_(synthesise(notes)) {
    jack_set_error_function([](const char*) {});
    const std::string server = "colla-test-" + std::to_string(getpid());
    waitUntil("JACK", [&] {
      const auto options = static_cast<jack_options_t>(JackNoStartServer | JackServerName);
      return (client_ = jack_client_open("musician", options, nullptr, server.c_str())) != nullptr;
    });
    port_ = jack_port_register(client_, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    jack_set_process_callback(
        client_, [](jack_nframes_t frames, void* self) { return static_cast<Musician*>(self)->play(frames); },
        this);
    jack_activate(client_);
  }
  ~Musician() { stop(); }
  Musician(const Musician&) = delete;
  Musician& operator=(const Musician&) = delete;

  void stop() {
    if (client_ != nullptr) jack_client_close(std::exchange(client_, nullptr));
  }

  std::atomic<bool> playing = false;
  std::vector<double> onsets;  // read them once it has stopped

 private:
  int play(jack_nframes_t frames) {
    auto* out = static_cast<float*>(jack_port_get_buffer(port_, frames));
    // An interface hands a block over when it has captured the last frame of it.
    const double end = now();
    const bool sounding = playing;
    for (jack_nframes_t frame = 0; frame < frames; ++frame) {
      out[frame] = 0;
      if (!sounding || next_ == samples_.size()) continue;
      if (next_ % noteFrames == 0)
        onsets[next_ / noteFrames] = end - static_cast<double>(frames - frame) / sampleRate;
      out[frame] = samples_[next_++];
    }
    return 0;
  }

  std::vector<float> samples_;
  std::size_t next_ = 0;
  jack_client_t* client_ = nullptr;
  jack_port_t* port_ = nullptr;
};

}  // namespace

void measureAudio(const Settings& settings) {
  const auto notes = static_cast<std::size_t>(std::ceil(settings.seconds * sampleRate / noteFrames));
  const Scratch folder;
  const Process jack(folder, {"jackd", "--no-realtime", "--nozombies", "--timeout", "10000", "--name",
                              "colla-test-" + std::to_string(getpid()), "-d", "dummy", "-r",
                              std::to_string(sampleRate), "-p", std::to_string(blockFrames)});
  Musician musician(notes);
  StampedPort cues;
  std::string score = fmt::format("BPM {}\n", 60.0 * sampleRate / noteFrames);
  for (std::size_t note = 0; note < notes; ++note)
    score += fmt::format("NOTE {} 1\n cue {}\n", pitchOf(note), note);
  const Served served(
      settings, folder, score,
      {"--input", "device:musician", "--osc-out", fmt::format("127.0.0.1:{}", cues.port()), "--start"});
  std::this_thread::sleep_for(std::chrono::seconds(1));
  musician.playing = true;
  for (const double end = now() + settings.seconds + 1; now() < end; cues.collect())
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  musician.stop();

  std::vector<double> delays;
  for (const StampedPort::Packet& packet : cues.packets) {
    if (const double onset = musician.onsets.at(packet.number); onset > 0)
      delays.push_back((packet.time - onset) * 1000);
  }
  const double median = percentile(delays, 50);
  report(fmt::format("a note to its OSC packet, median of {} cues for {} notes", delays.size(), notes),
         median, "ms", "under 50 ms", median < 50);
  report("a note to its OSC packet, p90", percentile(delays, 90), "ms");
}

}  // namespace colla::test::load
