// Records the input's sound during each performance, as FLAC, on a thread of its own.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "server/log/options.hpp"
#include "server/support/strand.hpp"

namespace colla::server::log {

class AudioRecorder {
 public:
  // Told of a fault, and with an empty text of its end.
  using Complain = std::function<void(const std::string& text)>;

  AudioRecorder(std::filesystem::path folder, const Retention& retention, Complain complain);
  ~AudioRecorder();
  void stop();

  // From any thread; none waits. Times are server times.
  void begin(std::string id, Seconds origin);
  void end();
  void hear(Seconds start, std::span<const float> samples, double rate);

 private:
  class Part;

  void write(Seconds start, std::span<const float> samples, double rate);
  void finish();

  std::filesystem::path folder_;
  double partBytes_;
  Complain complain_;
  std::atomic<bool> wanted_ = false;
  std::atomic<std::size_t> waiting_ = 0;  // samples
  std::atomic<bool> overflowed_ = false;
  // On the strand.
  std::string id_;
  Seconds origin_{};
  Seconds retry_{};
  std::unique_ptr<Part> part_;
  Strand strand_{"colla-recorder"};
};

}  // namespace colla::server::log
