#include "engine/interpreter/actions/lane.hpp"

namespace colla::engine {

void Lane::advance(Moment now, const Clock& clock) {
  for (; !isDone(); ++index_) {
    const Segment& segment = segments_[index_];
    const bool inSeconds = segment.length.inSeconds;
    const Ticks elapsed = now.in(inSeconds)-start_.in(inSeconds);
    const Ticks over = elapsed - segment.length.ticks;
    if (over < -sameInstant && segment.length.ticks > 0) {
      value_ = segment.easing.between(
          segment.from, segment.to, static_cast<double>(elapsed) / static_cast<double>(segment.length.ticks));
      return;
    }
    value_ = segment.to;
    start_.in(inSeconds) = now.in(inSeconds)-over;
    start_.in(!inSeconds) = now.in(!inSeconds) - (inSeconds ? clock.toDistance(over) : clock.toTime(over));
  }
}

void Lane::limit(Moment& next) const {
  if (isDone()) return;
  const Interval length = segments_[index_].length;
  next.in(length.inSeconds) =
      std::min(next.in(length.inSeconds), later(start_.in(length.inSeconds), length.ticks));
}

}  // namespace colla::engine
