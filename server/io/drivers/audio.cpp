#include "server/io/drivers/audio.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace colla::server {
namespace {

// After this many failed transfers in a row, the device has gone. An overrun fails only one.
constexpr int failuresOfAGoneDevice = 20;
// Of the driver's thread, where real-time priority is allowed: just above the musical strands.
constexpr int driverPriority = 5;

// RtAudio warns on the driver's thread.
thread_local bool transferFailed = false;

// RtAudio 6 returns its errors and numbers its devices freely; 5 throws or calls back, and counts from 0.
#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
std::vector<unsigned> deviceIds(RtAudio& audio) { return audio.getDeviceIds(); }

void start(RtAudio& audio, RtAudio::StreamParameters* output, RtAudio::StreamParameters* input, unsigned rate,
           unsigned& frames, RtAudioCallback callback, void* user, RtAudio::StreamOptions& options) {
  audio.setErrorCallback([](RtAudioErrorType, const std::string&) { transferFailed = true; });
  if (audio.openStream(output, input, RTAUDIO_FLOAT32, rate, &frames, callback, user, &options) ||
      audio.startStream()) {
    throw std::runtime_error(audio.getErrorText());
  }
}
#else
std::vector<unsigned> deviceIds(RtAudio& audio) {
  std::vector<unsigned> ids(audio.getDeviceCount());
  std::iota(ids.begin(), ids.end(), 0U);
  return ids;
}

void start(RtAudio& audio, RtAudio::StreamParameters* output, RtAudio::StreamParameters* input, unsigned rate,
           unsigned& frames, RtAudioCallback callback, void* user, RtAudio::StreamOptions& options) {
  audio.openStream(output, input, RTAUDIO_FLOAT32, rate, &frames, callback, user, &options,
                   [](RtAudioError::Type, const std::string&) { transferFailed = true; });
  // With an error callback, it no longer throws.
  audio.startStream();
  if (!audio.isStreamRunning()) throw std::runtime_error("the driver did not start");
}
#endif

unsigned channelsOf(const RtAudio::DeviceInfo& info, Direction direction) {
  return direction == Direction::in ? info.inputChannels : info.outputChannels;
}

void appendDevices(std::vector<AudioDevice>& devices, RtAudio::Api api, Direction direction) {
  RtAudio audio(api);
  audio.showWarnings(false);
  for (const unsigned id : deviceIds(audio)) {
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if (channelsOf(info, direction) == 0) continue;
    devices.push_back({info.name, RtAudio::getApiName(api), id, channelsOf(info, direction),
                       info.preferredSampleRate != 0 ? info.preferredSampleRate : usualSampleRate,
                       direction == Direction::in ? info.isDefaultInput : info.isDefaultOutput});
  }
}

// A device's number holds for one RtAudio object, and only until another device comes or goes.
unsigned presentId(RtAudio& audio, const AudioDevice& device, Direction direction) {
  std::vector<unsigned> ids = deviceIds(audio);
  std::stable_partition(ids.begin(), ids.end(), [&device](unsigned id) { return id == device.id; });
  for (const unsigned id : ids) {
    const RtAudio::DeviceInfo info = audio.getDeviceInfo(id);
    if (info.name == device.name && channelsOf(info, direction) > 0) return id;
  }
  throw std::runtime_error("it has just gone");
}

}  // namespace

std::vector<AudioDevice> listAudioDevices(Direction direction) {
  silenceDrivers();
  std::vector<RtAudio::Api> apis;
  RtAudio::getCompiledApi(apis);
  // A sound server shares its devices, and holds them against direct use by ALSA.
  std::stable_partition(apis.begin(), apis.end(),
                        [](RtAudio::Api api) { return api != RtAudio::LINUX_ALSA; });
  std::vector<AudioDevice> devices;
  for (const RtAudio::Api api : apis) {
    try {
      appendDevices(devices, api, direction);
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

unsigned startStream(RtAudio& audio, const AudioDevice& device, Direction direction,
                     RtAudio::StreamParameters channels, RtAudio::StreamOptions options,
                     RtAudioCallback callback, void* user) {
  audio.showWarnings(false);
  channels.deviceId = presentId(audio, device, direction);
  // Without warnings, RtAudio 6 would not call back either.
  audio.showWarnings(true);
  options.flags |= RTAUDIO_SCHEDULE_REALTIME;
  options.priority = driverPriority;
  unsigned frames = blockFrames;
  const bool in = direction == Direction::in;
  start(audio, in ? nullptr : &channels, in ? &channels : nullptr, device.sampleRate, frames, callback, user,
        options);
  return frames;
}

bool TransferWatch::failed() {
  return (failures_ = std::exchange(transferFailed, false) ? failures_ + 1 : 0) > 0;
}

bool TransferWatch::gone() const { return failures_ >= failuresOfAGoneDevice; }

}  // namespace colla::server
