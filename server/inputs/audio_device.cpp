// Capture through RtAudio.
#include <RtAudio.h>

#include <algorithm>
#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <optional>
#include <utility>

#include "server/inputs/devices.hpp"
#include "server/inputs/source.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

// Frames in each callback: delay against the risk of overruns. JACK imposes its own.
constexpr unsigned blockFrames = 256;
// How long the capture strand may stall before audio is lost.
constexpr unsigned ringSeconds = 4;
// Without audio for this long, the device has gone. A PulseAudio source takes seconds to start.
constexpr Seconds longestSilence{3};
constexpr Seconds longestStart{15};
// After this many failed reads in a row, the device has gone. An overrun fails only one.
constexpr int failedReadsOfAGoneDevice = 20;
// Of the driver's thread, where real-time priority is allowed.
constexpr int driverPriority = 60;

// RtAudio only warns when a read fails. It does so on the driver's thread, and then runs the callback
// at once on the old samples, for ever if the device has gone.
thread_local bool readFailed = false;

// RtAudio 6 returns its errors and numbers its devices freely; 5 throws, and counts from 0.
#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
std::vector<unsigned> deviceIds(RtAudio& audio) { return audio.getDeviceIds(); }

void startCapture(RtAudio& audio, RtAudio::StreamParameters input, unsigned rate, RtAudioCallback callback,
                  void* user, RtAudio::StreamOptions options) {
  unsigned frames = blockFrames;
  audio.showWarnings(true);
  audio.setErrorCallback([](RtAudioErrorType, const std::string&) { readFailed = true; });
  if (audio.openStream(nullptr, &input, RTAUDIO_FLOAT32, rate, &frames, callback, user, &options) ||
      audio.startStream()) {
    throw std::runtime_error(audio.getErrorText());
  }
}
#else
std::vector<unsigned> deviceIds(RtAudio& audio) {
  std::vector<unsigned> ids(audio.getDeviceCount());
  for (unsigned id = 0; id < ids.size(); ++id) ids[id] = id;
  return ids;
}

void startCapture(RtAudio& audio, RtAudio::StreamParameters input, unsigned rate, RtAudioCallback callback,
                  void* user, RtAudio::StreamOptions options) {
  unsigned frames = blockFrames;
  audio.openStream(nullptr, &input, RTAUDIO_FLOAT32, rate, &frames, callback, user, &options,
                   [](RtAudioError::Type, const std::string&) { readFailed = true; });
  // With an error callback, it no longer throws.
  audio.startStream();
  if (!audio.isStreamRunning()) throw std::runtime_error("the driver did not start");
}
#endif

void appendDevices(std::vector<AudioDevice>& devices, RtAudio::Api api) {
  RtAudio audio(api);
  audio.showWarnings(false);
  for (const unsigned id : deviceIds(audio)) {
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if (info.inputChannels == 0) continue;
    devices.push_back({info.name, RtAudio::getApiName(api), id, info.inputChannels,
                       info.preferredSampleRate != 0 ? info.preferredSampleRate : 48000,
                       info.isDefaultInput});
  }
}

// A device's number holds for one RtAudio object, and only until another device comes or goes.
unsigned idOf(RtAudio& audio, const AudioDevice& device) {
  std::vector<unsigned> ids = deviceIds(audio);
  std::stable_partition(ids.begin(), ids.end(), [&device](unsigned id) { return id == device.id; });
  for (const unsigned id : ids) {
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if (info.name == device.name && info.inputChannels > 0) return id;
  }
  throw std::runtime_error("it has just gone");
}

class DeviceSource : public Source {
 public:
  // `channel` counts from 0.
  DeviceSource(const AudioDevice& device, unsigned channel)
      : name_(device.name),
        ring_(device.sampleRate * ringSeconds),
        audio_(RtAudio::getCompiledApiByName(device.api)) {
    RtAudio::StreamParameters input;
    audio_.showWarnings(false);
    input.deviceId = idOf(audio_, device);
    audio_.showWarnings(true);
    // PulseAudio takes no offset, and mixes down when it is asked for fewer channels than it has.
    if (audio_.getCurrentApi() == RtAudio::LINUX_PULSE) {
      stride_ = std::max(channel + 1, std::min(device.channels, 2U));
      offset_ = channel;
    } else {
      input.firstChannel = channel;
    }
    input.nChannels = stride_;
    RtAudio::StreamOptions options;
    options.streamName = "colla";
    options.flags = RTAUDIO_SCHEDULE_REALTIME;
    options.priority = driverPriority;
    startCapture(audio_, input, device.sampleRate, &capture, this, options);
    // ALSA takes the nearest rate that the device has.
    rate_ = audio_.getStreamSampleRate();
  }

  ~DeviceSource() override {
    if (audio_.isStreamOpen()) audio_.closeStream();
  }

  Seconds period() const override { return Seconds(0.002); }

  void poll(Seconds now, Ear& ear) override {
    std::vector<float> samples(ring_.read_available());
    ring_.pop(samples.data(), samples.size());
    if (!samples.empty() || !deadline_) deadline_ = now + (samples.empty() ? longestStart : longestSilence);
    if (gone_ || now > *deadline_)
      return ear.vanished("the audio device \"" + name_ + "\" has stopped delivering audio");
    const Seconds lost(lostFrames_.exchange(0) / rate_);
    const Seconds start = now - lost - Seconds(samples.size() / rate_);
    if (!samples.empty()) ear.audio(start, std::move(samples), rate_);
    if (lost > Seconds::zero()) ear.gap(lost);
    if (overrun_.exchange(false)) ear.overran();
  }

 private:
  // On the driver's thread: no lock, allocation or log.
  static int capture(void* /*output*/, void* input, unsigned frames, double /*time*/,
                     RtAudioStreamStatus status, void* user) {
    auto& self = *static_cast<DeviceSource*>(user);
    self.failedReads_ = std::exchange(readFailed, false) ? self.failedReads_ + 1 : 0;
    if (self.failedReads_ >= failedReadsOfAGoneDevice) {
      self.gone_ = true;
      return 2;  // stop the stream
    }
    if (self.failedReads_ > 0) {
      if ((status & RTAUDIO_INPUT_OVERFLOW) != 0) self.overrun_ = true;
      return 0;
    }
    const float* samples = static_cast<const float*>(input) + self.offset_;
    unsigned taken = 0;
    while (taken < frames && self.ring_.push(samples[taken * self.stride_])) ++taken;
    self.lostFrames_ += frames - taken;
    if (taken < frames || (status & RTAUDIO_INPUT_OVERFLOW) != 0) self.overrun_ = true;
    return 0;
  }

  std::string name_;
  double rate_ = 0;
  unsigned stride_ = 1;
  unsigned offset_ = 0;
  boost::lockfree::spsc_queue<float> ring_;
  std::atomic<unsigned> lostFrames_ = 0;
  std::atomic<bool> overrun_ = false;
  std::atomic<bool> gone_ = false;
  int failedReads_ = 0;              // on the driver's thread
  std::optional<Seconds> deadline_;  // for the next audio
  RtAudio audio_;
};

}  // namespace

std::vector<AudioDevice> listAudioDevices() {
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
  // Each API has a default; the first of them is ours.
  auto chosen =
      std::find_if(devices.begin(), devices.end(), [](const AudioDevice& one) { return one.isDefault; });
  if (chosen == devices.end()) chosen = devices.begin();
  for (AudioDevice& device : devices) device.isDefault = &device == &*chosen;
  return devices;
}

std::unique_ptr<Source> openDevice(InputSpec& spec) {
  const std::vector<AudioDevice> devices = listAudioDevices();
  std::vector<std::string> names;
  for (const AudioDevice& device : devices) {
    names.push_back(device.name);
    if (spec.name.empty() && device.isDefault) spec.name = device.name;
  }
  const AudioDevice& device = devices[chooseByName(names, spec.name, "audio device")];
  spec.name = device.name;
  spec.channel = std::max(spec.channel, 1);
  if (static_cast<unsigned>(spec.channel) > device.channels) {
    throw Failure(Failure::Kind::badArgument, "\"" + device.name + "\" has no channel " +
                                                  std::to_string(spec.channel) + "; it has " +
                                                  std::to_string(device.channels));
  }
  try {
    return std::make_unique<DeviceSource>(device, spec.channel - 1);
  } catch (const std::exception& error) {
    throw Failure(Failure::Kind::unavailable, "cannot open \"" + device.name + "\": " + error.what());
  }
}

}  // namespace colla::server
