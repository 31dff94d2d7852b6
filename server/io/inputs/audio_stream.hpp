// Audio that a client sends in numbered chunks. Each is heard the moment that it arrives, so
// jitter adds no standing delay; it is dated by when it must have been captured.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "server/io/inputs/source.hpp"

namespace colla::server {

class AudioStream {
 public:
  // `rate` is in Hz. Throws Failure.
  explicit AudioStream(double rate);

  // Throws Failure when chunks come much faster than real time.
  void push(Seconds now, std::uint32_t sequence, std::vector<float> samples, InputReceiver& receiver);

 private:
  double rate_;
  std::optional<std::uint32_t> expected_;
  Seconds lastArrival_{};
  Seconds end_{};  // when the last sample so far was captured
  Seconds credit_;
};

}  // namespace colla::server
