// What the functions on nims have in common.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "engine/functions/call.hpp"
#include "engine/value/nim.hpp"

namespace colla::engine::functions {

struct Point {
  double x = 0;
  double y = 0;
};

// Argument `i`, if it is a nim whose numbers are all finite. Pays for one walk through it.
const Nim& finiteNim(const Call& call, std::size_t i);

// Pays for a nim of this size before it is made.
void allotNim(std::size_t components, std::size_t segmentsEach);

// The starting point and the end of each segment.
std::vector<Point> pointsOf(const Nim::Component& component);
// Straight lines through at least one point.
Nim::Component through(const std::vector<Point>& points);

// One float for a nim of one component, and otherwise a tab of them.
Value perComponent(const Nim& nim, const std::function<double(const Nim::Component&)>& measure);

// `second` moved along to start where `first` ends.
Nim joined(const Nim& first, const Nim& second);

// Moves the breakpoint at `x` to `y`, or adds one there.
void setBreakpoint(Nim::Component& component, double x, double y);

}  // namespace colla::engine::functions
