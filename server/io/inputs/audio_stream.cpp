#include "server/io/inputs/audio_stream.hpp"

#include <algorithm>
#include <utility>

#include "server/support/failure.hpp"

namespace colla::server {
namespace {

// How much slower than ours the sender's clock may run. More lets jitter into the dates.
constexpr double clockDrift = 0.001;
// A chunk later than this means that the sender paused, rather than that the network did.
constexpr Seconds longestJitter{1};
// How much audio may arrive at once, as it does after a stall. It bounds the listener's backlog.
constexpr Seconds longestBurst{30};

}  // namespace

AudioStream::AudioStream(double rate) : rate_(rate), credit_(longestBurst) {
  if (!(rate >= 8000) || rate > 384000) {
    throw Failure(Failure::Kind::badArgument, "a stream's sample rate must be from 8000 to 384000");
  }
}

void AudioStream::push(Seconds now, std::uint32_t sequence, std::vector<float> samples,
                       InputReceiver& receiver) {
  const auto missing = static_cast<std::int32_t>(sequence - expected_.value_or(sequence));
  if (missing < 0) return;
  const Seconds length(samples.size() / rate_);
  const Seconds sinceLast = now - std::exchange(lastArrival_, now);
  credit_ = std::min(credit_ + 2 * sinceLast, longestBurst);
  // Missing chunks are taken to be as long as this one.
  const Seconds lost = std::min(missing * length, sinceLast + longestJitter);
  if (length + lost > credit_) throw Failure(Failure::Kind::limit, "audio is arriving faster than real time");
  credit_ -= length + lost;

  // The least delayed chunk so far tells the sender's clock best, and none comes from the future.
  end_ = std::min(end_ + (lost + length) * (1 + clockDrift), now);
  if (!expected_ || now - end_ > longestJitter) end_ = now;
  expected_ = sequence + 1;
  if (missing > 0) receiver.gap(lost);
  if (!samples.empty()) receiver.audio(end_ - length, std::move(samples), rate_);
}

}  // namespace colla::server
