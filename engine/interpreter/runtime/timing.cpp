#include "engine/interpreter/runtime/timing.hpp"

#include <algorithm>

#include "engine/interpreter/runtime/performance.hpp"

namespace colla::engine {

Timing Timing::present(const Performance& performance) {
  Timing timing{&performance.loose()};
  timing.restart(performance);
  return timing;
}

Ticks Timing::lateness() const {
  constexpr Ticks negligible = 100 * sameInstant;  // the rounding of an instant, at any likely tempo
  const Ticks late = clock->position() - date;
  return std::abs(late) > negligible ? late : 0;
}

const Leader& Timing::leaderOr(const Performance& performance) const {
  if (leader) return *leader;
  return performance;
}

Ticks Timing::firingPlace(const Performance& performance) const {
  Ticks place = date - clock->toDistance(lead);
  if (!hostsLead || !tight || leader || clock->limit() == never) return place;
  for (std::size_t event = performance.eventFrom(place);; ++event) {
    const Ticks there = performance.placeOf(event);
    if (there == never || there - sameInstant > date) return place;
    place = std::max(place, std::min(there, date));
  }
}

void Timing::restart(const Performance& performance) {
  date = clock->position();
  toScore = leaderOr(performance).tight().position() - date;
  missed = false;
}

void Timing::becomeLoose(const Performance& performance) {
  const Leader& followed = leaderOr(performance);
  const Ticks written = tight ? date : followed.tight().position();
  keptLoose = true;
  if (clock.get() == &followed.loose()) return;
  if (tight) missed = isOverdue();  // it hangs on its nearest event, not on the one it is written under
  change(&followed.loose());
  toScore = written - date;
}

void Timing::becomeTight(const Performance& performance, Ref<Clock> position) {
  if (clock.get() == &leaderOr(performance).loose()) {
    date = later(date, toScore);
    clock = std::move(position);
  } else if (tight) {
    clock = std::move(position);
  } else {
    change(std::move(position));
  }
  tight = true;
}

void Timing::change(Ref<Clock> other) {
  date = other->position() - other->toDistance(clock->toTime(lateness()));
  clock = std::move(other);
  tight = false;
}

}  // namespace colla::engine
