// Music in the order in which it is played: repeats written out, ties joined, and beats counted from the top.
#pragma once

#include <cstddef>
#include <vector>

#include "import/sheet.hpp"

namespace colla::importer {

struct Timeline {
  struct Bar {
    std::size_t measure = 0;
    Fraction start, end;
    std::set<std::size_t> jumps{};  // the bars that may follow, besides the next
  };

  std::vector<Bar> bars;
  std::vector<Part> parts;        // those of the sheet, in order of time; empty where one is not wanted
  std::vector<TempoMark> tempos;  // the first is at the top
  std::vector<Rehearsal> rehearsals;
  std::vector<Spot> fermatas;

  double tempoAt(Fraction at) const;
};

// The measures as repeats, endings, da capo and coda have them played. Throws ImportError.
std::vector<std::size_t> playingOrder(const std::vector<Measure>& measures, Warnings& warnings);

// With `jumps`, each measure comes once. Throws ImportError.
Timeline layOut(Sheet& sheet, const std::vector<bool>& wanted, bool jumps);

}  // namespace colla::importer
