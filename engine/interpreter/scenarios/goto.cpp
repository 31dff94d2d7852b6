// A goto moves the scenario's clock from each timer to the next within one date, while a gate keeps the
// last message to each receiver. Going back is starting again and going forward.
#include <algorithm>
#include <limits>

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/scenarios/run.hpp"

namespace colla::engine::scenario {
namespace {

using Passage = BoxRun::Passage;

constexpr std::uint64_t afterActions = std::numeric_limits<std::uint64_t>::max();
// Seconds between samples of a curve on the way: more is faster, and leaves a cut curve further behind.
constexpr double sampleGap = 0.01;

std::string receiverOf(const Record::Body& message) {
  if (const auto* osc = std::get_if<record::OscSend>(&message)) return osc->channel + '\n' + osc->address;
  return std::get<record::Message>(message).to;
}

}  // namespace

void Run::goTo(Ticks time) {
  // A goto that is passed over, such as the one that makes a scenario loop, would never let this one arrive.
  if (detour_ && isPassing()) return;
  if (machine_.registers.activity != &machine_.root()) {
    if (std::exchange(lastAskedAt_, machine_.scheduler.now()) != machine_.scheduler.now()) timesAsked_ = 0;
    if (++timesAsked_ > limits::commandsPerInstant) fail("gotos lead to one another without end");
  }
  asked_ = time;
  stepLast();
}

// Of two scenarios the newer goes first, as it may be inside the other.
void Run::stepLast() {
  if (isRunning()) stepAlarm_.setDue(machine_.scheduler, {afterActions, ~id()});
}

void Run::step() {
  if (asked_) return beginDetour(*std::exchange(asked_, std::nullopt));
  if (detour_->stopCount == machine_.budgets().seekInstants)
    machine_.warn(fmt::format("this goto stopped at {:g} s: too much lies on the way", fromTicks(time())));
  if (!isOnTheWay() || detour_->stopCount == machine_.budgets().seekInstants) {
    endDetour();
    return endIfDone();
  }
  const Ticks target = later(origin_, detour_->target);
  if (detour_->rigidBoxes > 0) return stepAlarm_.set(*pace_, target, {afterActions, ~id()});

  ++detour_->stopCount;
  const Ticks next = std::max(pace_->position(), std::min(pace_->nextTimer(), target));
  pace_->moveTo(next);
  if (!isOnTheWay()) {
    stopHurrying();
  } else {
    pace_->inside.setStops(stops_.get());
    if (next >= later(detour_->lastSample, toTicks(sampleGap))) sampleCurves();
  }
  stepLast();
  machine_.renewInstant();
}

void Run::beginDetour(Ticks target) {
  if (!stops_) stops_ = new Clock(machine_.scheduler, 0);
  if (!detour_) {
    detour_ = std::make_unique<Detour>();
    machine_.channels.gates.push_back(this);
  }
  detour_->target = target;
  detour_->rigidBoxes = 0;
  pace_->setRealTime(false);
  const std::vector<Index> running(runningBoxes_.begin(), runningBoxes_.end());
  for (const Index box : running) boxes_[box].activity->passage = Passage::hurried;
  stepLast();

  if (target < time() - sameInstant) {
    dropTokens();
    abortChildren({});
    // What endings would do later belongs to the time that is being left.
    abortChildren({.handlers = false});
    machine_.renewInstant();
    if (isRunning()) layTokens();
  } else if (isOnTheWay()) {
    while (!openTriggers_.empty()) makeDue(transitions_[*openTriggers_.begin()], {});
    for (const Index box : running) {
      if (plan_.boxes[box].rigid && detour_) meetRigid(box);
    }
  }
}

void Run::endDetour() {
  stopHurrying();
  pace_->setRealTime(false);
  // Outside an instant the score is being dropped, and the host may be going too.
  if (machine_.inInstant()) sendHeld();
  std::erase(machine_.channels.gates, static_cast<Gate*>(this));
  detour_.reset();
}

void Run::sampleCurves() {
  detour_->lastSample = pace_->position();
  stops_->moveTo(stops_->position() + toTicks(1));
}

// Curves give their present values and go back to their grains.
void Run::stopHurrying() {
  pace_->inside.setStops(nullptr);
  sampleCurves();
}

void Run::meetRigid(Index box) {
  const Ref<BoxRun> activity = boxes_[box].activity;
  bool isReady = false;
  if (const Expression* ready = plan_.boxes[box].ready.get()) {
    machine_.attempt(ready->span, nullptr, [&] {
      machine_.registers.frame = activity->frame();
      isReady = ready->test(machine_);
    });
  }
  if (!detour_) return;
  activity->passage = isReady ? Passage::skipped : Passage::played;
  if (isReady) return;
  ++detour_->rigidBoxes;
  pace_->setRealTime(true);
  stopHurrying();
  if (!isOnTheWay()) sendHeld();
}

void Run::leaveRigid(BoxRun& box) {
  if (box.passage != Passage::played) return;
  box.passage = Passage::hurried;
  if (--detour_->rigidBoxes > 0) return;
  pace_->setRealTime(false);
  stepLast();
}

// Nothing when the running action is outside this scenario.
std::optional<Passage> Run::passageOfCaller() const {
  Passage passage = Passage::hurried;
  for (const Activity* activity = machine_.registers.activity; activity; activity = activity->parent()) {
    if (activity == this) return passage;
    if (const auto* box = dynamic_cast<const BoxRun*>(activity); box && passage == Passage::hurried)
      passage = box->passage;
  }
  return std::nullopt;
}

// With no rigid box playing, whatever runs outside the scenario was set off by it.
bool Run::isPassing() const {
  const std::optional<Passage> passage = passageOfCaller();
  return passage ? *passage != Passage::played : detour_->rigidBoxes == 0;
}

bool Run::takes(Record::Body& message) {
  if (passageOfCaller() == Passage::skipped) return true;
  std::string receiver = receiverOf(message);
  if (!isPassing()) {
    detour_->held.erase(receiver);
    return false;
  }
  detour_->held[std::move(receiver)] = {++detour_->messageCount, std::move(message)};
  return true;
}

// In the order in which they were last sent.
void Run::sendHeld() {
  std::vector<Detour::Held*> all;
  for (auto& entry : detour_->held) all.push_back(&entry.second);
  std::sort(all.begin(), all.end(), [](const auto* a, const auto* b) { return a->order < b->order; });
  std::erase(machine_.channels.gates, static_cast<Gate*>(this));
  for (Detour::Held* held : all) machine_.channels.deliver(std::move(held->message));
  machine_.channels.gates.push_back(this);
  detour_->held.clear();
}

}  // namespace colla::engine::scenario
