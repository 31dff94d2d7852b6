#pragma once

#include <string>
#include <vector>

namespace colla::importer {

// How a MusicXML or MIDI file becomes a score. A part is named by its name or its number.
struct ImportOptions {
  std::vector<std::string> follow;     // empty: the first part
  std::vector<std::string> accompany;  // empty: every part that is not followed; "none": no part
  bool jumps = false;                  // repeats become @jump, and are not written out
  unsigned quantize = 0;               // steps a beat that a MIDI file's notes are moved to; 0 leaves them
};

}  // namespace colla::importer
