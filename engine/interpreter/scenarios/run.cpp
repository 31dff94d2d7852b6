#include "engine/interpreter/scenarios/run.hpp"

#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine::scenario {
namespace {

// Tokens arrive before any action of their instant, so that a window is open to all of those.
constexpr Priority beforeActions{0, 1};

Ref<Frame> frameFor(const Layout& layout, Frame* outer) {
  spend(std::ssize(layout.slots));
  return layout.slots.empty() ? outer : new Frame(layout, outer);
}

}  // namespace

Ref<Activity> Plan::instantiate(Machine& machine, Origin origin) const {
  const Ref<Frame> frame = frameFor(shell->layout, origin.frame);
  origin.frame = frame.get();
  return new Run(machine, *this, origin);
}

void Run::start() {
  network_ = plan_.networkFor(machine_);
  outer_ = outerClock();
  pace_ = new Pace(machine_, *outer_, plan_.boxes[0].speed, frame());
  timing.change(pace_->makeBeats(*outer_));
  pace_->notice();
  if (isRunning()) layTokens();
}

// A scenario that calls itself, to begin again, goes beside its caller and does not multiply its speed.
Ref<Clock> Run::outerClock() const {
  if (timing.tight) return &timing.leaderOr(machine_.performance).loose();
  for (const Activity* above = parent(); above && timing.clock->scheduler().base(); above = above->parent()) {
    const auto* caller = dynamic_cast<const Run*>(above);
    if (caller && &caller->plan_ == &plan_ && caller->outer_) return caller->outer_;
  }
  return timing.clock;
}

void Run::layTokens() {
  spend(std::ssize(network_->arcs));
  tokens_ = std::vector<Token>(network_->arcs.size());
  transitions_ = std::vector<Transition>(plan_.points.size());
  boxes_ = std::vector<BoxState>(plan_.boxes.size());
  boxes_[0].beats = timing.clock;
  origin_ = pace_->position();
  unsettled_ = transitions_.size();
  for (Index i = 0; i < transitions_.size(); ++i) {
    transitions_[i].run = this;
    transitions_[i].point = i;
  }
  for (Index i = 0; i < tokens_.size(); ++i) {
    const Network::Arc& arc = network_->arcs[i];
    tokens_[i].run = this;
    tokens_[i].arc = i;
    transitions_[arc.to].waits += arc.forces ? 0 : 1;
    transitions_[arc.to].leaders += arc.leads ? 1 : 0;
  }
  // As in a process, what has no delay is done before the caller goes on.
  isStarting_ = true;
  cross(0);
  while (!dueAtStart_.empty()) {
    const Index point = dueAtStart_.extract(dueAtStart_.begin()).value().second;
    if (transitions_[point].state == Transition::State::due) cross(point);
  }
  isStarting_ = false;
  endIfDone();
}

void Run::dropTokens() {
  for (Token& token : tokens_) token.cancel();
  for (Transition& transition : transitions_) {
    transition.state = Transition::State::settled;
    transition.cancel();
    transition.watch.clear();
  }
  runningBoxes_.clear();
  openTriggers_.clear();
}

void Run::halt() {
  dropTokens();
  stepAlarm_.cancel();
  if (detour_) endDetour();
}

void Run::endIfDone() {
  if (unsettled_ == 0 && !detour_ && !asked_ && isRunning()) end();
}

void Run::Transition::fire() {
  const Ref<Run> alive(run);
  alive->machine_.within(*alive, [this] {
    run->cross(point);
    run->endIfDone();
  });
}

// Any action on the way may abort the scenario, which settles every point.
void Run::cross(Index point, bool isCut) {
  const Plan::Point& written = plan_.points[point];
  Transition& transition = transitions_[point];
  settle(transition);
  const Ticks noticeable = toTicks(0.001);
  if (transition.forcedAt && !isCut && machine_.scheduler.now() - *transition.forcedAt > noticeable) {
    machine_.registers.action = written.span;
    machine_.warn(
        fmt::format("{} is {:.3f} s past a maximum: at these speeds and tempi its relations disagree",
                    written.name, fromTicks(machine_.scheduler.now() - *transition.forcedAt)));
  }
  for (const Index choice : plan_.constraints.points[point].choices) {
    for (const Index rival : plan_.choices[choice]) cancel(rival);
  }
  switch (written.kind) {
    case Plan::Point::Kind::start: beginBox(written.box); break;
    case Plan::Point::Kind::end: endBox(written.box, isCut); break;
    case Plan::Point::Kind::named: launch(written.body.get(), written.box); break;
  }
  for (const Index arc : network_->leaving[point]) send(arc, isCut ? Stamp{} : transition.stamp);
}

void Run::settle(Transition& transition) {
  spend(1 + std::ssize(network_->entering[transition.point]));
  if (transition.state == Transition::State::open) openTriggers_.erase(transition.point);
  transition.state = Transition::State::settled;
  transition.cancel();
  transition.watch.clear();
  for (const Index arc : network_->entering[transition.point]) tokens_[arc].cancel();
  --unsettled_;
}

// With the point goes all that only it leads to. What else waited for it waits no more.
void Run::cancel(Index point) {
  std::vector<Index> freed;
  for (std::vector<Index> pending{point}; !pending.empty();) {
    Transition& transition = transitions_[pending.back()];
    pending.pop_back();
    if (transition.state == Transition::State::settled) continue;
    settle(transition);
    if (const Plan::Point& written = plan_.points[transition.point];
        written.kind == Plan::Point::Kind::start) {
      const std::vector<Index>& members = plan_.boxes[written.box].members;
      pending.insert(pending.end(), members.begin(), members.end());
    }
    for (const Index index : network_->leaving[transition.point]) {
      const Network::Arc& arc = network_->arcs[index];
      Transition& next = transitions_[arc.to];
      if (arc.leads && --next.leaders == 0) pending.push_back(arc.to);
      if (!arc.forces && --next.waits == 0) freed.push_back(arc.to);
    }
  }
  for (const Index next : freed) {
    transitions_[next].stamp = {};
    consider(transitions_[next]);
  }
}

// An implied arc may be measured in a box that has not begun. The time around that box then stands in.
Clock& Run::clockOf(Measure measure) const {
  Index box = measure.box;
  while (!boxes_[box].beats) box = plan_.boxes[box].parent;
  return measure.inSeconds ? machine_.secondsOf(*boxes_[box].beats) : *boxes_[box].beats;
}

void Run::send(Index arc, Stamp from) {
  const Network::Arc& way = network_->arcs[arc];
  if (transitions_[way.to].state == Transition::State::settled) return;
  Token& token = tokens_[arc];
  token.due = from;
  if (way.length == 0) return arrive(token);
  Clock& clock = clockOf(way.measure);
  token.due = {&clock, later(from.clock == &clock ? from.position : clock.position(), way.length)};
  token.set(clock, token.due.position, beforeActions);
}

void Run::arrive(Token& token) {
  const Network::Arc& arc = network_->arcs[token.arc];
  Transition& transition = transitions_[arc.to];
  if (!arc.forces) {
    --transition.waits;
  } else if (!transition.forcedAt) {
    transition.forcedAt = machine_.scheduler.now();
  }
  if (transition.state == Transition::State::due) return;
  transition.stamp = std::exchange(token.due, {});
  consider(transition);
}

void Run::consider(Transition& transition) {
  if (transition.waits > 0 || transition.state >= Transition::State::due) return;
  if (!plan_.constraints.points[transition.point].hasTrigger || transition.forcedAt || isOnTheWay())
    return makeDue(transition, transition.stamp);
  if (std::exchange(transition.state, Transition::State::open) == Transition::State::open) return;
  openTriggers_.insert(transition.point);
  const Plan::Point& written = plan_.points[transition.point];
  const Activity* scope = activityOf(written.conditionBox);
  if (!scope) return;
  for (const VariableRef& variable : written.condition.variables)
    transition.watch.add(variable.in(scope->frame()), transition, priority(written.rank));
  if (written.immediate) test(transition);
}

// A fault in the condition costs this one test.
void Run::test(Transition& transition) {
  const Ref<Run> alive(this);
  const Plan::Point& written = plan_.points[transition.point];
  const Ref<Activity> scope(activityOf(written.conditionBox));
  if (transition.state != Transition::State::open || !scope) return;
  machine_.attempt(written.condition.expression->span, nullptr, [&] {
    machine_.registers.activity = scope.get();
    machine_.registers.frame = scope->frame();
    scope->timing.restart(machine_.performance);
    if (written.condition.expression->test(machine_)) makeDue(transition, {});
  });
}

void Run::makeDue(Transition& transition, Stamp stamp) {
  if (transition.state >= Transition::State::due) return;
  if (transition.state == Transition::State::open) openTriggers_.erase(transition.point);
  transition.state = Transition::State::due;
  transition.stamp = stamp;
  const std::uint64_t rank = plan_.points[transition.point].rank;
  if (isStarting_) dueAtStart_.emplace(rank, transition.point);
  transition.setDue(machine_.scheduler, priority(rank));
}

void Run::launch(const Block* block, Index box) {
  const Ref<Activity> scope(activityOf(box));
  if (!block || !isRunning() || !scope || scope->hasEnded()) return;
  scope->timing.restart(machine_.performance);
  block->launch(machine_, scope->origin());
}

void Run::beginBox(Index box) {
  const Plan::Box& written = plan_.boxes[box];
  if (box > 0) {
    Activity* outside = activityOf(written.parent);
    if (!isRunning() || !outside || outside->hasEnded()) return;
    const Ref<Frame> locals = frameFor(written.layout, outside->frame());
    const Ref<BoxRun> activity(
        new BoxRun(machine_, written.traits, {outside, locals.get(), &outside->timing}));
    boxes_[box].activity = activity;
    runningBoxes_.insert(box);
    if (written.pace == box) {
      Clock& around = *outside->timing.clock;
      const Ref<Pace> pace(new Pace(machine_, around, written.speed, locals.get()));
      activity->timing.change(pace->makeBeats(around));
      pace->notice();
    }
    boxes_[box].beats = activity->timing.clock;
    if (written.rigid && detour_) meetRigid(box);
  }
  launch(written.body.get(), box);
}

// A box that is cut short by its parent runs its ending as an abort handler, which the parent's end spares.
void Run::endBox(Index box, bool isCut) {
  const Plan::Box& written = plan_.boxes[box];
  const Ref<BoxRun> activity = boxes_[box].activity;
  for (const Index member : written.members) {
    if (transitions_[member].state == Transition::State::settled) continue;
    const Plan::Point& point = plan_.points[member];
    point.kind == Plan::Point::Kind::end&& boxes_[point.box].activity ? cross(member, true) : cancel(member);
  }
  if (!activity) return;
  activity->abortChildren({});
  if (!isCut && written.traits.extras && !activity->hasEnded()) {
    // Marked as aborted first, so that no abort from inside the ending runs it again.
    activity->timing.restart(machine_.performance);
    const Ref<Activity> ending = written.traits.extras->onAbort->instantiate(machine_, activity->origin());
    activity->abort({.children = false, .ownHandler = false});
    ending->begin();
  } else {
    activity->abort({});
  }
  boxes_[box].activity = {};
  runningBoxes_.erase(box);
  if (detour_) leaveRigid(*activity);
}

}  // namespace colla::engine::scenario
