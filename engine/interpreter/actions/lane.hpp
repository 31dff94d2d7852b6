// One number of a running curve, on its way through segments that are timed in beats or in seconds.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/interpreter/runtime/scheduler.hpp"
#include "engine/value/easing.hpp"

namespace colla::engine {

// A moment, on an action's own clock and on the wall's.
struct Moment {
  Ticks beats = 0;
  Ticks seconds = 0;

  Ticks& in(bool inSeconds) { return inSeconds ? seconds : beats; }
  Ticks in(bool inSeconds) const { return inSeconds ? seconds : beats; }
};

class Lane {
 public:
  struct Segment {
    Interval length;
    double from = 0;
    double to = 0;
    Easing easing;
  };

  Lane(double first, Moment start) : value_(first), start_(start) {}
  void add(const Segment& segment) { segments_.push_back(segment); }

  // `clock` turns what is left over after a segment into the unit of the next.
  void advance(Moment now, const Clock& clock);
  double value() const { return value_; }
  bool isDone() const { return index_ == segments_.size(); }
  // Brings `next` forward to the end of the present segment.
  void limit(Moment& next) const;

 private:
  double value_;
  Moment start_;  // of the present segment
  std::vector<Segment> segments_;
  std::size_t index_ = 0;
};

}  // namespace colla::engine
