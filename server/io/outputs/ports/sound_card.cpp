// The synthesiser, played through RtAudio.
#include <algorithm>
#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <optional>
#include <stdexcept>
#include <utility>

#include "server/io/drivers/audio.hpp"
#include "server/io/outputs/ports/ports.hpp"
#include "server/io/outputs/voices/synth.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::outputs {
namespace {

// Blocks in the driver's buffer: the delay of the sound against the risk of gaps.
constexpr unsigned blocksAhead = 4;
constexpr std::size_t ringEvents = 1 << 14;
// Probing the drivers is slow, against how soon a device is found again.
constexpr Seconds retryPeriod{2};

metrics::Number underruns("synth_underruns_total", "Gaps in the synthesiser's sound");

// The default comes first.
std::vector<AudioDevice> findDevices() {
  std::vector<AudioDevice> devices = listAudioDevices(Direction::out);
  for (AudioDevice& device : devices) {
    if (device.sampleRate < Synth::slowestRate || device.sampleRate > Synth::fastestRate)
      device.sampleRate = usualSampleRate;
  }
  std::stable_partition(devices.begin(), devices.end(), [](const AudioDevice& one) { return one.isDefault; });
  return devices;
}

class SoundCard final : public Sink {
 public:
  SoundCard(std::string device, std::string soundfont, HealthReport report)
      : wanted_(std::move(device)),
        soundfont_(std::move(soundfont)),
        reopener_("colla-synth",
                  {[this] { return open(); }, [this] { check(); }, [this] { close(); }, retryPeriod},
                  std::move(report)) {}

  void play(const Gesture& gesture, int /*channel*/) override { voices_.play(gesture, 0); }
  void cut() override { voices_.cut(); }
  void reset(const std::vector<int>& /*reserved*/) override { voices_.reset(); }
  void setGain(double decibels) override { gain_ = gainOf(decibels); }

 private:
  Health open() {
    const std::vector<AudioDevice> devices = findDevices();
    if (devices.empty()) throw std::runtime_error(noSoundCard);
    const AudioDevice& device = devices[chooseByName(namesOf(devices), wanted_, "sound device")];
    // A device that is busy is tried again and again, and a soundfont may take seconds to read.
    if (!synth_ || rate_ != device.sampleRate) synth_.emplace(soundfont_, device.sampleRate);
    rate_ = device.sampleRate;
    name_ = device.name;
    mono_ = device.channels == 1;
    ring_.consume_all([](MidiEvent) {});
    synth_->cut();
    transfers_.reset();

    RtAudio::StreamParameters output;
    output.nChannels = mono_ ? 1 : 2;
    RtAudio::StreamOptions options;
    options.streamName = "colla-synth";
    options.numberOfBuffers = blocksAhead;
    unsigned frames = 0;
    try {
      audio_.emplace(RtAudio::getCompiledApiByName(device.api));
      frames = startStream(*audio_, device, Direction::out, output, options, &fill, this);
    } catch (const std::exception& error) {
      throw std::runtime_error("cannot open \"" + name_ + "\": " + error.what());
    }
    called_ = false;
    deadline_ = serverTime() + longestStart;
    const bool jack = audio_->getCurrentApi() == RtAudio::UNIX_JACK;
    const double ahead =
        jack ? static_cast<double>(audio_->getStreamLatency()) + frames : frames * blocksAhead;
    return {Health::State::ready, name_ + " (" + device.api + ")", Seconds(ahead / rate_)};
  }

  void check() {
    if (called_.exchange(false)) deadline_ = serverTime() + longestStall;
    if (serverTime() > deadline_ || transfers_.gone())
      throw std::runtime_error("the sound device \"" + name_ + "\" has stopped");
  }

  void close() {
    if (audio_ && audio_->isStreamOpen()) audio_->closeStream();
    audio_.reset();
  }

  // On the driver's thread: no lock, allocation or log.
  static int fill(void* output, void* /*input*/, unsigned frames, double /*time*/, RtAudioStreamStatus status,
                  void* user) {
    auto& self = *static_cast<SoundCard*>(user);
    if (self.transfers_.failed() && self.transfers_.gone()) return TransferWatch::stopStream;
    self.called_ = true;
    if ((status & RTAUDIO_OUTPUT_UNDERFLOW) != 0) underruns.add();
    self.takeEvents();
    self.render(static_cast<float*>(output), frames);
    return 0;
  }

  void takeEvents() {
    ring_.consume_all([this](MidiEvent event) { synth_->play(event); });
    if (lostEvents_.exchange(false)) synth_->cut();
  }

  void render(float* out, std::size_t frames) {
    float block[2 * blockFrames];
    for (std::size_t done = 0; done < frames; done += blockFrames) {
      const std::size_t count = std::min<std::size_t>(frames - done, blockFrames);
      synth_->render({block, 2 * count}, gain_);
      for (std::size_t i = 0; i < 2 * count; i += 2) {
        *out++ = limited(mono_ ? (block[i] + block[i + 1]) / 2 : block[i]);
        if (!mono_) *out++ = limited(block[i + 1]);
      }
    }
  }

  const std::string wanted_, soundfont_;
  // On the engine's strand.
  MidiVoices voices_{Synth::channels, [this](MidiEvent event) {
                       if (!ring_.push(event)) lostEvents_ = true;
                     }};

  boost::lockfree::spsc_queue<MidiEvent> ring_{ringEvents};
  std::atomic<bool> lostEvents_ = false;
  std::atomic<float> gain_ = 1;
  std::atomic<bool> called_ = false;
  TransferWatch transfers_;

  // The driver's while the stream is open, and otherwise the reopener's.
  std::optional<Synth> synth_;
  bool mono_ = false;

  std::optional<RtAudio> audio_;
  std::string name_;
  unsigned rate_ = 0;
  Seconds deadline_{};  // for the next callback
  Reopener reopener_;
};

}  // namespace

std::unique_ptr<Sink> openSynth(std::string device, std::string soundfont, HealthReport report) {
  return std::make_unique<SoundCard>(std::move(device), std::move(soundfont), std::move(report));
}

std::vector<std::string> listSoundDevices() { return namesOf(findDevices()); }

}  // namespace colla::server::outputs
