// From relations between points to a net that can be run by looking only at a point's own arcs.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/interpreter/runtime/ticks.hpp"

namespace colla::engine::scenario {

// Of a point, a box, a relation or an arc.
using Index = std::uint32_t;

// The beats or the seconds of a box that has its own speed, or of the scenario.
struct Measure {
  Index box = 0;
  bool inSeconds = false;

  bool operator==(const Measure&) const = default;
};

struct Constraints {
  struct Relation {
    Index from = 0;
    Index to = 0;
    Interval min;
    Interval max{never};
    Index box = 0;  // of its measure
    // It can bring `to` about, and does not merely hold it back.
    bool leads = true;
  };
  struct Point {
    Index needs = 0;  // the point without which it never fires: the start of its box
    Index home = 0;   // the box that it is a member of
    bool hasTrigger = false;
    std::vector<Index> choices;
  };

  std::vector<Point> points;
  std::vector<Relation> relations;
};

struct Network {
  // Once `from` has fired, `to` waits for `length`, or is forced after it.
  struct Arc {
    Index from = 0;
    Index to = 0;
    Ticks length = 0;
    Measure measure;
    bool forces = false;
    bool leads = false;
  };

  std::vector<Arc> arcs;
  std::vector<std::vector<Index>> leaving;  // by point
  std::vector<std::vector<Index>> entering;
};

// Relations that cannot all hold.
struct Contradiction {
  std::vector<Index> relations;
  bool isCircle = false;  // their lengths agree, but each point waits for another
};

// Past limits::impliedBounds.
struct TooIntricate {};

// Adds the arcs that the relations imply, so that whichever dates are taken inside the open windows, the
// rest can be met. Throws Contradiction or TooIntricate.
Network tighten(const Constraints& constraints);

}  // namespace colla::engine::scenario
