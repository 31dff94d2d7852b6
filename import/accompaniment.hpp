// The other parts as notes and controllers to send, with ornaments written out.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "import/timeline.hpp"

namespace colla::importer {

// One sound of one part. A change of instrument is a change of receiver, which holds wherever a run starts.
struct Receiver {
  std::string name;
  std::size_t part = 0;
  int program = 1;
  std::map<int, int> mix{};  // the volume and the pan at the top
};

struct Cue {
  Fraction at;
  std::size_t receiver = 0;
  int number = 0;     // cents, or a controller
  int value = 0;      // a velocity, or the controller's value
  Fraction length{};  // 0 for a controller
  bool flat = false;
};

struct Accompaniment {
  std::vector<Receiver> receivers;  // those of a part stand together
  std::vector<Cue> cues;            // in order of time
};

// Throws ImportError.
Accompaniment realise(const Timeline& timeline, const std::vector<std::size_t>& parts);

// The score text of the accompaniment is all written by these, in vocabulary.cpp.
void writeInstruments(std::string& out, const std::vector<Receiver>& receivers);
// The cues under the event that begins at `start`.
void writeCues(std::string& out, const std::vector<Receiver>& receivers, std::span<const Cue> cues,
               Fraction start);

}  // namespace colla::importer
