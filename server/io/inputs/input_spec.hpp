// Which input to listen to, as a flag or a request names it.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace colla::server {

struct InputSpec {
  enum class Kind { none, device, file, player, midi, pitches, stream };

  Kind kind = Kind::none;
  std::string name;  // of the device, the port or the file
  int channel = 0;   // from 1; 0 is a device's first, or all of a file's
  bool loop = false;
  int oscPort = 0;
  double sampleRate = 0;                    // of a stream, in Hz
  std::shared_ptr<const std::string> data;  // a file's bytes, when a client sent them
};

// Reads none, player, device[:NAME], file:PATH, midi[:NAME] or pitches[:OSC_PORT]. Throws Failure.
InputSpec parseInput(std::string_view text, int channel = 0, bool loop = false);
std::string toText(const InputSpec& spec);

}  // namespace colla::server
