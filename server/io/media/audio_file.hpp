// Reads WAV, AIFF, FLAC, Ogg and MP3 as mono, block by block.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "server/io/media/media_error.hpp"

namespace colla::media {

class AudioFile {
 public:
  // Reads one `channel`, counted from 0, or else the mean of all. Throws MediaError when the file
  // is unreadable, is not audio, is empty or lacks the channel.
  explicit AudioFile(const std::string& path, std::optional<int> channel = std::nullopt);
  ~AudioFile();
  AudioFile(AudioFile&&) noexcept;
  AudioFile& operator=(AudioFile&&) noexcept;

  double sampleRate() const;  // Hz
  int channels() const;

  // Fills the front of `mono` and returns how many samples that took: 0 at the end. A truncated or
  // damaged file gives all the sound that it has, and then throws MediaError in place of that 0.
  std::size_t read(std::span<float> mono);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::media
