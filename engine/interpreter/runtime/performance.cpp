#include "engine/interpreter/runtime/performance.hpp"

#include <algorithm>

#include "engine/interpreter/actions/sequence.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

// Going back no further than this corrects the listener; further, the musician has started again.
// Larger values fire fewer cues twice, and lose more when a short passage really is repeated.
constexpr std::size_t correctionEvents = 4;
constexpr Beats correctionBeats{2};

// Missing more than this is leaving bars out. Larger values lose fewer cues, and burst out more stale ones.
constexpr std::size_t longSkipEvents = 8;
constexpr std::size_t sparseSkipEvents = 4;  // ... when they also span
constexpr Beats sparseSkipBeats{8};

// Events that may be missed on each side of a written jump.
constexpr std::size_t jumpSlack = 3;

void appendRange(std::vector<std::size_t>& indices, std::size_t from, std::size_t to) {
  for (std::size_t i = from; i < to; ++i) indices.push_back(i);
}

}  // namespace

Performance::Performance(Machine& machine)
    : Leader(machine.scheduler), machine_(machine), fastest_{limits::tempo} {}

void Performance::select(const Part& part) {
  part_ = &part;
  current_.reset();
  next_ = unfired_ = 0;
  eventEnd_ = loose().position();
  launchesActions = true;
  written_ = part.tempo;
  tight().moveTo(0, events().empty() ? never : 0);
  progressive().moveTo(0, events().empty() ? never : 0);
  applyTempo(part.tempo);
  tell(Move::jump);
  machine_.store(*machine_.program().system.scoreTempo, Value::real(written_.bpm));
  machine_.observers.attach();
}

void Performance::open() {
  machine_.instant([this] { part_->opening->instantiate(machine_, machine_.origin())->begin(); });
}

record::Position Performance::position() const {
  const double limit = fromTicks(part_->positions[current_ ? *current_ + 1 : next_]);
  const double beat = next_ < unfired_ ? events()[*current_].beat.count : fromTicks(tight().position());
  return {{std::min(beat, limit)}, tempo_, current_.has_value(), {limit}, current_};
}

Ticks Performance::endOfEvent() const {
  return std::max(machine_.scheduler.now(), loose().dateOf(eventEnd_));
}

std::vector<std::size_t> Performance::jumpsFrom(std::size_t event, bool complain) const {
  std::vector<std::size_t> targets = events()[event].jumps;
  if (!events()[event].computedJumps) return targets;
  const auto entry = std::find_if(part_->computedJumps.begin(), part_->computedJumps.end(),
                                  [event](const auto& jump) { return jump.first == event; });
  const Value& value = entry->second->value;
  for (const Value& target : value.is(Type::tab) ? value.asTab() : Tab{value}) {
    std::optional<std::size_t> index;
    if (target.is(Type::string)) index = part_->eventLabelled(target.asString());
    if (target.isNumber()) index = part_->eventFrom(toTicks(target.asNumber()));
    if (index && *index < events().size()) {
      targets.push_back(*index);
    } else if (complain && !target.is(Type::undef)) {
      machine_.emit(record::Error{
          toText(events()[event].place),
          fmt::format("{} holds {}, which is no event to jump to", entry->second->name, toSource(target))});
    }
  }
  return targets;
}

// The way from here that misses fewest events: straight on, or by one written jump.
Performance::Route Performance::routeTo(std::size_t index) const {
  Route best;
  std::size_t fewest = index >= next_ ? index - next_ : events().size() + 2 * jumpSlack;
  for (std::size_t from = current_.value_or(next_);
       fewest > 0 && from < std::min(next_ + jumpSlack, events().size()); ++from) {
    for (const std::size_t target : jumpsFrom(from)) {
      const std::size_t count = from + 1 - next_ + index - target;
      if (target > index || index - target > jumpSlack || count >= fewest) continue;
      fewest = count;
      best = {{}, true};
      appendRange(best.missed, std::max(next_, unfired_), from + 1);
      appendRange(best.missed, target, index);
    }
  }
  if (!best.written) appendRange(best.missed, unfired_, index);
  return best;
}

bool Performance::isSmallCorrection(std::size_t index) const {
  const std::size_t furthest = unfired_ - 1;
  return current_ && (index >= next_ || furthest - index <= correctionEvents ||
                      events()[furthest].beat - events()[index].beat <= correctionBeats);
}

bool Performance::isLongSkip(const Route& route) const {
  Beats span;
  std::size_t count = 0;
  for (const std::size_t index : route.missed) {
    span = span + events()[index].duration;
    count += events()[index].duration.count > 0 ? 1 : 0;
  }
  return count > longSkipEvents || (count > sparseSkipEvents && span > sparseSkipBeats);
}

void Performance::reach(std::size_t index, const Arrival& arrival) {
  const Route route = arrival.byHand && index < unfired_ ? Route{} : routeTo(index);
  if (index < unfired_ && !route.written && !arrival.byHand && isSmallCorrection(index)) {
    // These events have had their turn. Whenevers are not told either, or they would fire twice.
    return machine_.instant([&] {
      announce(index, arrival);
      machine_.observers.touchAll();
    });
  }
  const bool longSkip = !arrival.byHand && isLongSkip(route);
  if (longSkip || route.written || index < unfired_) leaveFor(index, route.written);
  move(index, route, longSkip ? Stale::all : route.written ? Stale::tight : Stale::none, &arrival);
}

void Performance::waitBefore(std::size_t index, bool launch) {
  Route route;
  if (launch) appendRange(route.missed, unfired_, index);
  if (index < unfired_) leaveFor(index, false);
  move(index, route, launch ? Stale::none : Stale::tight, nullptr);
}

// Before a jump: the sounding event's tight actions are due, as when the next event is early. Going
// back, what the events to be played again had launched is aborted, since they will launch it anew.
// A written repeat lets their loose actions ring on.
void Performance::leaveFor(std::size_t index, bool written) {
  machine_.instant([&] {
    if (current_) {
      tight().moveTo(part_->positions[unfired_], part_->positions[unfired_]);
      tell(Move::leave);
    }
    machine_.scheduler.runInstant();
    for (const Ref<Activity>& sequence : machine_.root().children()) {
      if (!sequence->event || *sequence->event < index) continue;
      for (const Ref<Activity>& activity : sequence->family([written](const Activity&) { return written; })) {
        if (activity->timing.tight && !activity->timing.leader) activity->abort({.spareResidents = true});
      }
      if (!written) sequence->abort({.spareResidents = true});
    }
  });
}

void Performance::move(std::size_t index, const Route& route, Stale stale, const Arrival* arrival) {
  const bool steps = stale == Stale::none && index >= unfired_ && !isLongSkip(route);
  stale_ = stale;
  machine_.scheduler.catchingUp = stale == Stale::all;
  machine_.instant([&] {
    Ticks lateness = 0;
    const auto length = [this](std::size_t event) {
      return part_->positions[event + 1] - part_->positions[event];
    };
    for (const std::size_t event : route.missed) lateness += length(event);
    for (const std::size_t event : route.missed) {
      if (!machine_.conductor.isSeeking()) machine_.emit(record::Missed{event, events()[event].beat});
      launch(event, lateness, true, arrival ? arrival->lead : Seconds{});
      lateness -= length(event);
    }
    if (arrival) return arrive(index, *arrival, steps ? Move::step : Move::jump);

    const Ticks place = part_->positions[index];
    for (Clock* clock : {&tight(), &progressive()})
      clock->moveTo(place, index < events().size() ? place : never);
    current_.reset();
    next_ = unfired_ = index;
    tell(Move::jump);
    eventEnd_ = loose().position();
    if (index < events().size() && events()[index].tempo != written_) {
      written_ = events()[index].tempo;
      setTempo(written_);
    }
  });
  stale_ = Stale::none;
  machine_.scheduler.catchingUp = false;
}

void Performance::arrive(std::size_t index, const Arrival& arrival, Move how) {
  const Ticks place = part_->positions[index];
  unfired_ = index + 1;
  tight().moveTo(place, unfired_ < events().size() ? part_->positions[unfired_] : never);
  progressive().moveTo(place);
  announce(index, arrival);
  tell(how);
  launch(index, 0, false, arrival.lead);

  const Program::System& system = machine_.program().system;
  for (Global* variable :
       {system.tempo, system.scoreTempo, system.beatPosition, system.position, system.progressivePosition,
        system.duration, system.pitch, events()[index].labels.empty() ? nullptr : system.lastLabel}) {
    if (variable) machine_.notify(*variable);
  }
}

// Takes the event's place and tempo, stores the system variables and tells the host.
void Performance::announce(std::size_t index, const Arrival& arrival) {
  const Event& event = events()[index];
  current_ = index;
  next_ = index + 1;
  eventEnd_ = loose().position() + part_->positions[next_] - part_->positions[index];
  applyTempo(tempoAt(event, arrival.tempo));
  written_ = event.tempo;

  const Program::System& system = machine_.program().system;
  const auto set = [this](Global* variable, double number) {
    machine_.store(*variable, Value::real(number));
  };
  set(system.scoreTempo, event.tempo.bpm);
  for (Global* variable : {system.beatPosition, system.position, system.progressivePosition})
    set(variable, event.beat.count);
  set(system.duration, event.duration.count);
  set(system.pitch, event.groups.empty() ? 0 : event.groups[0].pitches[0].cents);
  if (!event.labels.empty()) machine_.store(*system.lastLabel, Value::string(event.labels[0]));

  if (machine_.conductor.isSeeking()) return;
  machine_.emit(record::Event{index, event.beat, arrival.onset, tempo_, arrival.confidence, event.labels});
  machine_.conductor.showPosition();
}

Tempo Performance::tempoAt(const Event& event, std::optional<Tempo> heard) const {
  if (heard && heard->bpm > 0) return event.infersTempo ? *heard : event.tempo;
  if (!event.setsTempo && event.tempo == written_) return tempo_;
  return event.modulate ? Tempo{event.tempo.bpm * tempo_.bpm / written_.bpm} : event.tempo;
}

void Performance::launch(std::size_t index, Ticks lateness, bool missed, Seconds lead) {
  const Block* block = part_->events[index].get();
  if (!block || !launchesActions) return;
  Timing timing{&loose(), loose().position() - lateness};
  timing.toScore = part_->positions[index] - timing.date;
  timing.missed = missed;
  timing.lead = toTicks(lead.count());
  timing.hostsLead = timing.lead > 0;
  const Ref<Activity> sequence = block->instantiate(machine_, {&machine_.root(), nullptr, &timing});
  sequence->event = index;
  sequence->beginInTurn();
}

void Performance::applyTempo(Tempo tempo) {
  tempo_ = locked_.value_or(std::clamp(tempo, slowest_, fastest_));
  setRate(tempo_.bpm / 60);
  machine_.store(*machine_.program().system.tempo, Value::real(tempo_.bpm));
}

void Performance::setTempo(Tempo tempo) {
  applyTempo(tempo);
  machine_.conductor.showPosition();
  machine_.notify(*machine_.program().system.tempo);
}

void Performance::lockTempo(std::optional<Tempo> tempo) {
  locked_ = tempo;
  setTempo(tempo_);
}

void Performance::limitTempo(Tempo slowest, Tempo fastest) {
  slowest_ = slowest;
  fastest_ = fastest;
  setTempo(tempo_);
}

bool Performance::isStale(const Timing& timing) const {
  return (stale_ == Stale::all || (stale_ == Stale::tight && timing.tight)) && timing.isOverdue();
}

}  // namespace colla::engine
