// The clocks that an action has to itself: for @target, and for @loose and @tight with a list of events.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/interpreter/runtime/leader.hpp"

namespace colla::engine {

// Events of the leader, in order.
using EventList = std::vector<std::size_t>;

// It takes the leader's tempo only at the listed events.
Ref<Clock> looseClock(Scheduler& scheduler, Leader& leader, EventList events);

// Where a clock that shows a position is to be with its leader.
struct Course {
  enum class Kind { tight, pivots, grid, beats, seconds, events };

  Kind kind = Kind::tight;
  EventList events;  // for tight and pivots
  Ticks first = 0;   // of the grid
  Ticks length = 0;  // the grid's period, or the horizon
  bool progressive = false;
};

// For tight it jumps to the listed events. For a target it starts at this position and rate, and
// changes its rate evenly so as to have the leader's position and tempo at once.
Ref<Clock> steeredClock(Scheduler& scheduler, Leader& leader, Course course, Ticks position, double rate);

// Unset unless steeredClock made it.
std::optional<Course> courseOf(const Clock& clock);

}  // namespace colla::engine
