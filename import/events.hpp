// The followed parts as one line of events: a new one wherever a note or a bar begins or ends.
#pragma once

#include <cstddef>
#include <vector>

#include "import/timeline.hpp"

namespace colla::importer {

struct Tone {
  int cents = 0;
  bool flat = false;
  bool tied = false;
};

struct Slice {
  enum class Kind { plain, trill, glide };

  Spot spot;
  Fraction length;  // 0 for a grace note
  Kind kind = Kind::plain;
  std::vector<Tone> tones{};   // from the lowest; none in a rest
  std::vector<Tone> others{};  // what a trill alternates with, or a glide goes to
  double bpm = defaultTempo;
  bool fermata = false;
  bool staccato = false;
  bool pizzicato = false;
};

// Every bar begins with one. `performed` forgives small gaps and overlaps. Throws ImportError.
std::vector<Slice> sliceEvents(const Timeline& timeline, const std::vector<std::size_t>& parts,
                               bool performed);

}  // namespace colla::importer
