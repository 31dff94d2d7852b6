// The life of one activity: its attributes, its waits and its end clauses.
#include "engine/interpreter/runtime/activity.hpp"

#include <algorithm>

#include "engine/interpreter/runtime/local_tempo.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/sync/strategy.hpp"
#include "engine/limits.hpp"

namespace colla::engine {

Activity::Activity(Machine& machine, const Traits& traits, Origin origin)
    : timing(*origin.timing),
      machine_(machine),
      traits_(traits),
      frame_(origin.frame),
      serial_(machine.nextSerial()),
      parent_(origin.parent) {
  machine.checkDepth();
  spend(limits::actionSteps);
  if (frame_) checkMemory();
  if (machine.liveActions >= limits::liveActions)
    fail("more than {} actions are running", limits::liveActions);
  if (traits.exclusive && traits.newest && traits.abortsInstances) {
    for (const Ref<Activity>& earlier : instancesOf(traits)) earlier->abort({});
  }
  // Code can go on for a moment in an action that it has just aborted.
  if (parent_ && !parent_->isAlive()) parent_ = &machine.root();
  if (parent_) link(*parent_);
  olderInstance_ = std::exchange(traits.newest, this);
  if (olderInstance_) olderInstance_->newerInstance_ = this;
  ++machine.liveActions;
}

Outcome Activity::begin() {
  return machine_.within(*this, [this] {
    applyAttributes();
    // A tight action that is launched ahead of the musician waits for its place in the score.
    const Ticks place = timing.firingPlace(machine_.performance);
    if (traits_.sync == Sync::tight && timing.tight && place > timing.clock->anchor() + sameInstant &&
        !timing.clock->hasReached(place)) {
      return alarm_.set(*timing.clock, place, priority(traits_.rank));
    }
    resume();
  });
}

void Activity::beginInTurn() {
  alarm_.setDue(machine_.scheduler, priority(traits_.rank), timing.clock->toTime(timing.lateness()));
}

void Activity::applyAttributes() {
  for (const Name* label : traits_.labels) timing.tracks |= label->tracks;
  if (traits_.reach != Reach::inherited) timing.local = traits_.reach == Reach::local;
  if (traits_.sync != Sync::inherited || traits_.progressive || traits_.extras)
    synchronise(machine_, traits_, timing);
  const Traits::Extras* extras = traits_.extras.get();
  if (!extras) return;
  if (extras->tempo.expression) timing.change(localTempo(machine_, extras->tempo, frame(), *timing.clock));
  if (extras->latency) {
    const Interval lead = extras->latency->measure(machine_);
    timing.lead = lead.inSeconds ? lead.ticks : timing.clock->toTime(lead.ticks);
    timing.hostsLead = false;
  }
  if (extras->count) {
    const Value count = extras->count->evaluate(machine_);
    if (!count.isArithmetic()) fail("during [n#] wants a number, not {}", describe(count.type()));
    turnsLeft_ = roundTicks(std::ceil(count.asNumber()));
  }
  for (const Duration& length : extras->during) setDeadline(length.measure(machine_));
}

// It comes before the action's own turn at the same date.
void Activity::setDeadline(Interval length) {
  const Ticks late = timing.clock->toTime(timing.lateness());
  Clock& clock = length.inSeconds ? machine_.secondsOf(*timing.clock) : *timing.clock;
  const Ticks position = later(length.inSeconds ? clock.position() - late : timing.date, length.ticks);
  // A deadline in seconds has a date in beats only once it is past: until then the tempo may change.
  if (!length.inSeconds || late >= length.ticks) {
    lastDate_ = std::min(
        lastDate_,
        later(timing.date, length.inSeconds ? timing.clock->toDistance(length.ticks) : length.ticks));
  }
  deadlines_.push_back(std::make_unique<Alarm>(*this, &Activity::expire));
  const Ticks lead = length.inSeconds ? timing.lead : clock.toDistance(timing.lead);
  deadlines_.back()->set(clock, position - lead, {2 * traits_.rank, serial_});
}

void Activity::Alarm::fire() {
  // The call may delete this alarm.
  const Ref<Activity> activity(&activity_);
  activity->machine_.within(*activity, [&activity, call = call_] {
    spend();
    ((*activity).*call)();
  });
}

void Activity::resume() {
  if (std::exchange(waitsInSeconds_, false))
    timing.date = timing.clock->position() + timing.clock->toDistance(timing.lead);
  if (!isRunning()) return;
  if (std::exchange(started_, true)) return wake();
  start();
}

bool Activity::wait(Interval delay, std::uint64_t rank) {
  if (delay.ticks == 0) return true;
  Clock& clock = *timing.clock;
  if (delay.inSeconds) {
    const Ticks left = later(delay.ticks, -clock.toTime(timing.lateness()) - timing.lead);
    if (left > sameInstant) {
      waitsInSeconds_ = true;
      Clock& seconds = machine_.secondsOf(clock);
      alarm_.set(seconds, later(seconds.position(), left), priority(rank));
      return false;
    }
    timing.date = later(timing.date, clock.toDistance(delay.ticks));
  } else {
    timing.date = later(timing.date, delay.ticks);
    const Ticks place = timing.firingPlace(machine_.performance);
    if (!clock.hasReached(place)) {
      alarm_.set(clock, place, priority(rank));
      return false;
    }
  }
  // Overdue actions run without the scheduler, so its deadline would come too late to stop them.
  if (timing.date >= lastDate_ - sameInstant) return false;
  if (!machine_.scheduler.catchingUp) return true;
  alarm_.setDue(machine_.scheduler, priority(rank), clock.toTime(timing.lateness()));
  return false;
}

void Activity::wakeInTurn(std::uint64_t rank) { alarm_.setDue(machine_.scheduler, priority(rank)); }

bool Activity::mustStop() {
  if (!traits_.extras) return false;
  const std::vector<ExpressionPtr>& until = traits_.extras->until;
  return std::any_of(until.begin(), until.end(),
                     [this](const ExpressionPtr& clause) { return clause->test(machine_); });
}

void Activity::expire() { iterates() ? end() : abort({.ownHandler = false}); }

const Value& Activity::exec() {
  if (exec_.is(Type::undef)) {
    exec_ = Value::exec();
    exec_.asExec().number = serial_;
    exec_.asExec().activity = isAlive() ? this : nullptr;
  }
  return exec_;
}

Variable* Activity::find(std::string_view name) const {
  for (const Activity* activity = this; activity; activity = activity->parent_) {
    spend();
    if (Variable* found = activity->frame_ ? activity->frame_->find(name) : nullptr) return found;
  }
  return nullptr;
}

}  // namespace colla::engine
