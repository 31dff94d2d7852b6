// The synthesiser, played through RtAudio.
#include <RtAudio.h>

#include <algorithm>
#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <optional>
#include <stdexcept>
#include <utility>

#include "server/inputs/devices.hpp"
#include "server/outputs/ports/ports.hpp"
#include "server/outputs/voices/synth.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::outputs {
namespace {

// The delay of the sound is their product; less risks gaps. JACK imposes its own.
constexpr unsigned blockFrames = 256;
constexpr unsigned blocksAhead = 4;
constexpr std::size_t ringEvents = 1 << 14;
// Without a callback for this long, the device has gone. A PulseAudio sink takes seconds to start.
constexpr Seconds longestStall{3};
constexpr Seconds longestStart{15};
// After this many failed writes in a row, the device has gone. An underrun fails only one.
constexpr int failedWritesOfAGoneDevice = 20;
// Probing the drivers is slow, against how soon a device is found again.
constexpr Seconds retryPeriod{2};

metrics::Number underruns("synth_underruns_total", "Gaps in the synthesiser's sound");

// RtAudio only warns when a write fails, on the driver's thread, and then runs the callback again.
thread_local bool writeFailed = false;

// Returns the frames in a block. RtAudio 6 returns its errors; 5 throws, or calls back.
unsigned startPlayback(RtAudio& audio, RtAudio::StreamParameters output, unsigned rate,
                       RtAudioCallback callback, void* user, RtAudio::StreamOptions& options) {
  unsigned frames = blockFrames;
#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
  audio.showWarnings(true);
  audio.setErrorCallback([](RtAudioErrorType, const std::string&) { writeFailed = true; });
  if (audio.openStream(&output, nullptr, RTAUDIO_FLOAT32, rate, &frames, callback, user, &options) ||
      audio.startStream()) {
    throw std::runtime_error(audio.getErrorText());
  }
#else
  audio.openStream(&output, nullptr, RTAUDIO_FLOAT32, rate, &frames, callback, user, &options,
                   [](RtAudioError::Type, const std::string&) { writeFailed = true; });
  audio.startStream();
  if (!audio.isStreamRunning()) throw std::runtime_error("the driver did not start");
#endif
  return frames;
}

void appendDevices(std::vector<AudioDevice>& devices, RtAudio::Api api) {
  RtAudio audio(api);
  audio.showWarnings(false);
#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
  for (const unsigned id : audio.getDeviceIds()) {
#else
  for (unsigned id = 0, count = audio.getDeviceCount(); id < count; ++id) {
#endif
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if (info.outputChannels == 0) continue;
    const bool usable =
        info.preferredSampleRate >= Synth::slowestRate && info.preferredSampleRate <= Synth::fastestRate;
    devices.push_back({info.name, RtAudio::getApiName(api), id, info.outputChannels,
                       usable ? info.preferredSampleRate : 48000, info.isDefaultOutput});
  }
}

// The default comes first.
std::vector<AudioDevice> findDevices() {
  silenceDrivers();
  std::vector<RtAudio::Api> apis;
  RtAudio::getCompiledApi(apis);
  // A sound server shares its devices, and holds them against direct use by ALSA.
  std::stable_partition(apis.begin(), apis.end(),
                        [](RtAudio::Api api) { return api != RtAudio::LINUX_ALSA; });
  std::vector<AudioDevice> devices;
  for (const RtAudio::Api api : apis) {
    try {
      appendDevices(devices, api);
    } catch (const std::exception&) {
      continue;  // A driver that does not run here has no devices.
    }
  }
  std::stable_partition(devices.begin(), devices.end(), [](const AudioDevice& one) { return one.isDefault; });
  return devices;
}

std::vector<std::string> namesOf(const std::vector<AudioDevice>& devices) {
  std::vector<std::string> names;
  names.reserve(devices.size());
  for (const AudioDevice& device : devices) names.push_back(device.name);
  return names;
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
    if (devices.empty()) throw std::runtime_error("this machine has no sound card");
    const AudioDevice& device = devices[chooseByName(namesOf(devices), wanted_, "sound device")];
    // A device that is busy is tried again and again, and a soundfont may take seconds to read.
    if (!synth_ || rate_ != device.sampleRate) synth_.emplace(soundfont_, device.sampleRate);
    rate_ = device.sampleRate;
    name_ = device.name;
    mono_ = device.channels == 1;
    ring_.consume_all([](MidiEvent) {});
    synth_->cut();
    failedWrites_ = 0;

    RtAudio::StreamParameters output;
    output.deviceId = device.id;
    output.nChannels = mono_ ? 1 : 2;
    RtAudio::StreamOptions options;
    options.streamName = "colla-synth";
    options.numberOfBuffers = blocksAhead;
    options.flags = RTAUDIO_SCHEDULE_REALTIME;
    unsigned frames = 0;
    try {
      audio_.emplace(RtAudio::getCompiledApiByName(device.api));
      frames = startPlayback(*audio_, output, rate_, &fill, this, options);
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
    if (serverTime() > deadline_ || failedWrites_ >= failedWritesOfAGoneDevice)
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
    self.failedWrites_ = std::exchange(writeFailed, false) ? self.failedWrites_ + 1 : 0;
    if (self.failedWrites_ >= failedWritesOfAGoneDevice) return 2;  // stop the stream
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
  std::atomic<int> failedWrites_ = 0;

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
