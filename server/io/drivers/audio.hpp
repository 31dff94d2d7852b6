// What capture and playback share of RtAudio, in its versions 5 and 6. These calls may block on a driver.
#pragma once

#include <RtAudio.h>

#include <atomic>
#include <vector>

#include "server/io/drivers/devices.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

// Frames in each callback: delay against the risk of gaps. JACK imposes its own.
constexpr unsigned blockFrames = 256;
// Without a callback for this long, a device has gone. One of PulseAudio's takes seconds to start.
constexpr Seconds longestStall{3};
constexpr Seconds longestStart{15};

// Opens and starts a stream of floats on `device`, and gives the frames in its blocks. Throws
// std::runtime_error.
unsigned startStream(RtAudio& audio, const AudioDevice& device, Direction direction,
                     RtAudio::StreamParameters channels, RtAudio::StreamOptions options,
                     RtAudioCallback callback, void* user);

// RtAudio only warns when a read or a write fails, and then runs the callback again at once: for ever, if
// the device has gone.
class TransferWatch {
 public:
  // What the callback returns once the device has gone.
  static constexpr int stopStream = 2;

  // First thing in each callback: whether the transfer before it failed.
  bool failed();
  // From any thread.
  bool gone() const;
  void reset() { failures_ = 0; }

 private:
  std::atomic<int> failures_ = 0;  // in a row
};

}  // namespace colla::server
