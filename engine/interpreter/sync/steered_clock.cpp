#include "engine/interpreter/sync/steered_clock.hpp"

#include <algorithm>

namespace colla::engine {
namespace {

using Move = Leader::Move;

// In beats, past the last pivot. Shorter keeps closer to the leader, with sharper changes of tempo.
constexpr double horizonAfterPivots = 2;
// The least part of its horizon that a correction takes. Less follows a new tempo more abruptly.
constexpr double shortestShare = 0.25;
// A clock that is ahead allows this many times what the leader needs to catch up. Less makes it
// stand still for longer, and more leaves it ahead for longer.
constexpr double waitingShare = 1.5;
constexpr Ticks negligible = 100 * sameInstant;  // the rounding of a position

// The listed events, as the leader passes them.
class Checkpoints {
 public:
  Checkpoints(const Leader& leader, EventList events)
      : events_(std::move(events)), awaited_(leader.awaited()) {}

  // Whether one has been reached or missed since the last call.
  bool pass(const Leader& leader) {
    const std::optional<std::size_t> event = from(std::exchange(awaited_, leader.awaited()));
    return event && *event < awaited_;
  }
  std::optional<std::size_t> from(std::size_t event) const {
    const auto found = std::lower_bound(events_.begin(), events_.end(), event);
    return found == events_.end() ? std::nullopt : std::optional(*found);
  }

 private:
  EventList events_;
  std::size_t awaited_;
};

class LooseClock final : public Clock, Leader::Follower {
 public:
  LooseClock(Scheduler& scheduler, Leader& followed, EventList events)
      : Clock(scheduler, followed.loose().rate()),
        Follower(followed),
        checkpoints_(followed, std::move(events)) {}

 private:
  void follow(Move move) override {
    if (move != Move::step && move != Move::jump) return;
    if (checkpoints_.pass(leader()) || move == Move::jump) setRate(leader().loose().rate());
  }

  Checkpoints checkpoints_;
};

// From one rate to another in `time`, over `distance`: two even ramps, with a rest between them if
// they would otherwise have to go backwards.
std::vector<Clock::Ramp> rampsFor(double from, double to, Ticks distance, Ticks time) {
  const double middle = 2 * static_cast<double>(distance) / static_cast<double>(time) - (from + to) / 2;
  if (middle >= 0) return {{time / 2, from, middle}, {time - time / 2, middle, to}};
  const Ticks ramp = roundTicks(2 * static_cast<double>(distance) / (from + to));
  return {{ramp, from, 0}, {time - 2 * ramp, 0, 0}, {ramp, 0, to}};
}

class SteeredClock final : public Clock, Leader::Follower {
 public:
  SteeredClock(Scheduler& scheduler, Leader& followed, Course given, Ticks place, double pace)
      : Clock(scheduler, pace),
        Follower(followed),
        course(std::move(given)),
        time_(scheduler),
        checkpoints_(followed, course.events) {
    moveTo(isTight() ? leaderPosition() : place);
    plan();
  }

  const Course course;

 private:
  bool isTight() const { return course.kind == Course::Kind::tight; }
  Ticks leaderPosition() const {
    return (course.progressive ? leader().progressive() : leader().tight()).position();
  }

  void follow(Move move) override {
    if (move == Move::leave) return moveTo(leader().tight().position(), leader().tight().limit());
    const bool passed = move != Move::tempo && checkpoints_.pass(leader());
    if (move == Move::jump || (passed && isTight())) {
      setRate(leader().loose().rate());
      moveTo(leaderPosition());
      meeting_.reset();
    }
    plan();
  }

  void plan() {
    const double pace = leader().loose().rate();
    const Ticks here = position();
    // It never goes back, even when it was launched past the place where it should wait.
    const Ticks stop = std::max(here, waitingPlace());
    if (pace <= 0) meeting_.reset();
    if (isTight() || pace <= 0) return steer({}, pace, stop);

    const Ticks there = leaderPosition();
    const std::optional<Ticks> pivot = pivotAfter(std::max(here, there) + negligible);
    const Ticks lead = pivot ? *pivot - there : leadToHorizon(here, there, pace);
    const Ticks time = roundTicks(static_cast<double>(lead) / pace);
    const Ticks distance = later(there, lead) - here;
    meeting_ = Meeting{later(there, lead), later(time_.now(), time), pace};
    if (time <= 0 || distance <= 0) return steer({}, pace, stop);
    // After a wait it sets off with the leader.
    const double from = here >= limit() ? pace : presentRate();
    steer(rampsFor(from, pace, distance, time), pace, stop);
  }

  std::optional<Ticks> pivotAfter(Ticks place) const {
    if (course.kind == Course::Kind::grid) {
      if (place < course.first) return course.first;
      return later(place, course.length - (place - course.first) % course.length);
    }
    const auto found =
        std::partition_point(course.events.begin(), course.events.end(),
                             [&](std::size_t event) { return leader().placeOf(event) <= place; });
    if (found == course.events.end() || leader().placeOf(*found) == never) return std::nullopt;
    return leader().placeOf(*found);
  }

  // How far the leader will have gone when the two meet. A gap of one beat takes the whole horizon, and
  // as under a constant force, the time goes with the root of the gap.
  Ticks leadToHorizon(Ticks here, Ticks there, double pace) const {
    const auto leadFor = [&](Ticks gap) {
      return toTicks(horizon(pace) * std::max(std::sqrt(std::abs(fromTicks(gap))), shortestShare));
    };
    Ticks lead = leadFor(here - there);
    // A meeting that each event put off would never come, so it moves only for what was not foreseen.
    if (meeting_ && meeting_->place > there + negligible) {
      const Ticks left = meeting_->place - there;
      const Ticks surprise =
          left - roundTicks(static_cast<double>(meeting_->date - time_.now()) * meeting_->pace);
      if (std::abs(surprise) <= negligible && pace == meeting_->pace && meeting_->place > here) return left;
      lead = std::min(lead, std::max(left, leadFor(surprise)));
    }
    return std::max(lead, roundTicks(waitingShare * static_cast<double>(here - there)));
  }

  // In beats.
  double horizon(double pace) const {
    if (course.kind == Course::Kind::beats) return fromTicks(course.length);
    if (course.kind == Course::Kind::seconds) return fromTicks(course.length) * pace;
    if (course.kind != Course::Kind::events) return horizonAfterPivots;
    // Grace notes at the present position leave no time, so they do not count.
    const Ticks there = leaderPosition();
    const std::size_t next = std::max(leader().awaited(), leader().eventFrom(there + toTicks(0.002)));
    const Ticks place =
        leader().placeOf(next + static_cast<std::size_t>(std::ceil(fromTicks(course.length))) - 1);
    return place == never ? horizonAfterPivots : fromTicks(place - there);
  }

  // Every clock waits for the leader to begin. A conservative one also waits for the next event that counts.
  Ticks waitingPlace() const {
    const Ticks beforeStart = leader().progressive().limit();
    if (course.progressive || beforeStart != never) return beforeStart;
    const std::size_t awaited = leader().awaited();
    if (course.kind == Course::Kind::grid) {
      const Ticks heard = awaited > 0 ? leader().placeOf(awaited - 1) : 0;
      const Ticks pivot = pivotAfter(later(heard, negligible)).value_or(never);
      return leader().placeOf(std::max(awaited, leader().eventFrom(pivot)));
    }
    if (course.kind != Course::Kind::tight && course.kind != Course::Kind::pivots)
      return leader().placeOf(awaited);
    const std::optional<std::size_t> event = checkpoints_.from(awaited);
    return event ? leader().placeOf(*event) : never;
  }

  // Where and when it means to be with the leader, and at what rate.
  struct Meeting {
    Ticks place = 0;
    Ticks date = 0;
    double pace = 0;
  };

  const Scheduler& time_;
  Checkpoints checkpoints_;
  std::optional<Meeting> meeting_;
};

}  // namespace

Ref<Clock> looseClock(Scheduler& scheduler, Leader& leader, EventList events) {
  return new LooseClock(scheduler, leader, std::move(events));
}

Ref<Clock> steeredClock(Scheduler& scheduler, Leader& leader, Course course, Ticks position, double rate) {
  return new SteeredClock(scheduler, leader, std::move(course), position, rate);
}

std::optional<Course> courseOf(const Clock& clock) {
  const auto* steered = dynamic_cast<const SteeredClock*>(&clock);
  return steered ? std::optional(steered->course) : std::nullopt;
}

}  // namespace colla::engine
