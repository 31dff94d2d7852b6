// From the bytes of a Standard MIDI File to its events. No I/O.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace colla::importer::midi {

class MidiError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A channel message with its status byte. One that has a single data byte ends in 0.
using MidiBytes = std::array<std::uint8_t, 3>;

struct MidiTrack {
  struct Message {
    std::uint64_t tick = 0;
    MidiBytes bytes{};
  };
  // A tempo, a time signature, a name, a marker, ...
  struct Meta {
    std::uint64_t tick = 0;
    std::uint8_t type = 0;
    std::string data;
  };
  std::vector<Message> messages;
  std::vector<Meta> metas;
  std::vector<Meta> exclusives;  // what follows the status byte and the length
};

struct MidiSequence {
  int format = 0;  // 0 or 1
  // One of these is 0: a file counts in quarter notes or, with SMPTE division, in seconds.
  int ticksPerQuarter = 0;
  double ticksPerSecond = 0;
  std::vector<MidiTrack> tracks;
};

struct TimedMidi {
  std::chrono::duration<double> time{};  // from the start of the file
  MidiBytes bytes{};
};

// Whether these first bytes of a file, 12 at least, are those of a MIDI file.
bool looksLikeMidi(std::string_view bytes);

// Throws MidiError, with the byte's offset and the cause.
MidiSequence parseMidi(std::string_view bytes);

// The messages of all tracks in order, dated by the tempo map.
std::vector<TimedMidi> toTimeline(const MidiSequence& sequence);

}  // namespace colla::importer::midi
