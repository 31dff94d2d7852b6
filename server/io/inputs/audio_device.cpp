// Capture through RtAudio.
#include <algorithm>
#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <optional>
#include <utility>

#include "server/io/drivers/audio.hpp"
#include "server/io/inputs/source.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

// How long the capture strand may stall before audio is lost.
constexpr unsigned ringSeconds = 4;

class DeviceSource : public Source {
 public:
  // `channel` counts from 0.
  DeviceSource(const AudioDevice& device, unsigned channel)
      : name_(device.name),
        ring_(device.sampleRate * ringSeconds),
        audio_(RtAudio::getCompiledApiByName(device.api)) {
    RtAudio::StreamParameters input;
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
    startStream(audio_, device, Direction::in, input, options, &capture, this);
    // ALSA takes the nearest rate that the device has.
    rate_ = audio_.getStreamSampleRate();
  }

  ~DeviceSource() override {
    if (audio_.isStreamOpen()) audio_.closeStream();
  }

  Seconds period() const override { return Seconds(0.002); }

  void poll(Seconds now, InputReceiver& receiver) override {
    std::vector<float> samples(ring_.read_available());
    ring_.pop(samples.data(), samples.size());
    if (!samples.empty() || !deadline_) deadline_ = now + (samples.empty() ? longestStart : longestStall);
    if (transfers_.gone() || now > *deadline_)
      return receiver.vanished("the audio device \"" + name_ + "\" has stopped delivering audio");
    const Seconds lost(lostFrames_.exchange(0) / rate_);
    const Seconds start = now - lost - Seconds(samples.size() / rate_);
    if (!samples.empty()) receiver.audio(start, std::move(samples), rate_);
    if (lost > Seconds::zero()) receiver.gap(lost);
    if (overrun_.exchange(false)) receiver.overran();
  }

 private:
  // On the driver's thread: no lock, allocation or log.
  static int capture(void* /*output*/, void* input, unsigned frames, double /*time*/,
                     RtAudioStreamStatus status, void* user) {
    auto& self = *static_cast<DeviceSource*>(user);
    const bool failed = self.transfers_.failed();
    if (self.transfers_.gone()) return TransferWatch::stopStream;
    if (failed) {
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
  TransferWatch transfers_;
  std::optional<Seconds> deadline_;  // for the next audio
  RtAudio audio_;
};

}  // namespace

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
