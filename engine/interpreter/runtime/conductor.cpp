#include "engine/interpreter/runtime/conductor.hpp"

#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

// Abort handlers run, so that they can silence what is sounding, but they get no time.
void Conductor::clear() {
  machine_.instant([this] { machine_.root().abortChildren({.spareResidents = true}); });
  machine_.root().abortChildren({.handlers = false, .spareResidents = true});
  // What was assigned between two runs is still meant for the next one.
  if (mode_ == Transport::stopped) return;
  for (auto& entry : machine_.program().globals) entry.second.assigned = false;
}

void Conductor::beginRun(Transport mode) {
  if (mode_ != Transport::stopped) clear();
  machine_.beginRun();
  machine_.performance.select(machine_.loader.mainPart());
  machine_.channels.beginRun();
  lastEvent_ = machine_.scheduler.now();
  enter(mode, false);
}

void Conductor::enter(Transport mode, bool holding) {
  mode_ = mode;
  paused_ = false;
  holding_ = holding;
  playsUntil_.reset();
  machine_.freeze(holding);
  if (std::exchange(shown_, state()) != state()) machine_.emit(record::TransportChange{state()});
  showPosition();
  expect();
}

void Conductor::showPosition() {
  if (seeking_) return;
  position_ = machine_.performance.position();
  position_.moving &= !holding_ && !paused_ && mode_ != Transport::stopped;
  positionTime_ = machine_.hostTime();
  machine_.emit(position_);
}

void Conductor::expect() {
  if (seeking_) return;
  const Performance& performance = machine_.performance;
  machine_.emit(record::Expect{++epoch_, state() == Transport::following, performance.next(),
                               performance.current().has_value() && !holding_, performance.tempo()});
}

void Conductor::start(Transport mode) {
  // A new run is announced even when the last one was in the same mode.
  shown_ = Transport::stopped;
  beginRun(mode);
  machine_.performance.open();
}

void Conductor::divert(const Part& part) {
  if (mode_ == Transport::stopped) beginRun(Transport::following);
  for (const Ref<Activity>& sequence : machine_.root().children()) sequence->event.reset();
  machine_.performance.select(part);
  machine_.emit(record::ScoreChange{part.score->name});
  enter(mode_, false);
  machine_.performance.open();
}

void Conductor::stop() {
  clear();
  machine_.performance.select(machine_.loader.mainPart());
  enter(Transport::stopped, false);
}

void Conductor::pause() {
  paused_ = true;
  machine_.freeze(true);
  if (std::exchange(shown_, state()) != state()) machine_.emit(record::TransportChange{state()});
  showPosition();
  expect();
}

void Conductor::resume() {
  const std::optional<std::size_t> until = playsUntil_;
  enter(mode_, holding_);
  playsUntil_ = until;
}

void Conductor::seek(std::size_t index, bool silent, Transport mode) {
  Performance& performance = machine_.performance;
  const bool fromTop = mode_ == Transport::stopped || index < performance.next();
  if (fromTop) {
    const Part& part = performance.part();
    beginRun(mode);
    if (&part != &performance.part()) divert(part);
  }
  seeking_ = true;
  silent_ = silent;
  mode_ = Transport::following;  // so that no event comes but those below
  if (fromTop) performance.open();

  bool finished = true;
  while (finished && performance.next() < index) {
    finished = machine_.seekTo(performance.endOfEvent());
    machine_.instant({});
    performance.reach(performance.next(), {machine_.hostTime()});
  }
  // What is due exactly at the target belongs with its event, so the wait begins a hair before it.
  const bool holds = mode == Transport::following && index < performance.events().size();
  finished = finished && machine_.seekTo(performance.endOfEvent() - (holds ? 4 * sameInstant : 0));
  seeking_ = false;
  if (!finished) {
    machine_.emit(record::Error{{}, "too many actions lie on the way there, so the run was stopped"});
    return stop();
  }

  machine_.instant({});
  enter(mode, holds);
}

void Conductor::playTo(std::size_t index) {
  const bool fromTop = mode_ == Transport::stopped || index < machine_.performance.next();
  fromTop ? start(Transport::playing) : enter(Transport::playing, false);
  playsUntil_ = index;
}

void Conductor::goTo(std::size_t index, bool launchSkipped) {
  if (mode_ == Transport::stopped) beginRun(Transport::following);
  machine_.performance.waitBefore(index, launchSkipped);
  enter(mode_, holding_);
}

void Conductor::meetEvent() {
  if (holding_) machine_.scheduler.setNow(machine_.performance.endOfEvent());
  paused_ = holding_ = false;
  machine_.freeze(false);
  lastEvent_ = machine_.scheduler.now();
}

void Conductor::stepTo(std::size_t index, std::optional<Tempo> tempo) {
  if (mode_ == Transport::stopped) start(Transport::following);
  meetEvent();
  machine_.performance.reach(index, {machine_.hostTime(), tempo, 1, true});
  resume();
}

void Conductor::detect(const Detection& detection) {
  if (state() != Transport::following || detection.epoch.value_or(epoch_) != epoch_) return;
  Performance& performance = machine_.performance;
  if (detection.index >= performance.events().size()) {
    return machine_.emit(record::Error{{},
                                       fmt::format("there is no event {}: the score has {}, counted from 0",
                                                   detection.index, performance.events().size())});
  }
  meetEvent();
  performance.reach(detection.index,
                    {detection.onset, detection.tempo, detection.confidence, false, detection.lead});
}

double Conductor::sinceEvent() const { return fromTicks(machine_.scheduler.now() - lastEvent_); }

Ticks Conductor::nextDate() const {
  const Performance& performance = machine_.performance;
  const bool hasMore = playsUntil_ || performance.next() < performance.events().size();
  return mode_ == Transport::playing && hasMore ? performance.endOfEvent() : never;
}

void Conductor::playNext() {
  Performance& performance = machine_.performance;
  if (playsUntil_ && performance.next() >= *playsUntil_) return enter(Transport::following, false);
  lastEvent_ = machine_.scheduler.now();
  performance.reach(performance.next(), {machine_.hostTime()});
}

}  // namespace colla::engine
