#include "engine/interpreter/sync/strategy.hpp"

#include <algorithm>

#include "engine/interpreter/compile/compiler.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/sync/steered_clock.hpp"
#include "engine/interpreter/sync/tempo_variable.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

// What @sync names to come back to the musician.
constexpr std::string_view musician = "$RNOW";

void addLeader(Compiler& compiler, Strategy& strategy, const ast::Expr& variable) {
  if (!variable.is(ast::Expr::Kind::variable) || compiler.isLocal(variable.text))
    return compiler.reporter.error(variable.span, "@sync wants a global $variable that @tempovar declares");
  strategy.leader = variable.text;
  compiler.atEnd([&compiler, name = variable.text, span = variable.span] {
    if (name == musician || compiler.program.dottedNames.contains(name + ".rnow")) return;
    compiler.reporter.warning(
        span, fmt::format("no @tempovar declares {}, so it is taken as {}(60, 1)", name, name));
  });
}

void addEvents(Compiler& compiler, Strategy& strategy, const std::vector<ast::Label>& labels) {
  for (const ast::Label& label : labels) strategy.events.push_back(label.text);
  compiler.atEnd([&compiler, labels] {
    // Live text has no events of its own, and means those of the score that is running.
    const Part& part = compiler.part;
    if (part.events.empty() && !compiler.program.parts.empty()) return;
    for (const ast::Label& label : labels) {
      if (!part.eventLabelled(label.text))
        compiler.reporter.warning(label.span, part.noSuchLabel(label.text));
    }
  });
}

Leader& leaderOf(Machine& machine, const Timing& timing) {
  return timing.leader ? *timing.leader : machine.performance;
}

// The action begins loose with its new leader, whatever it was with the old one.
void changeLeader(Machine& machine, Timing& timing, Leader* leader) {
  timing.leader = leader;
  const Leader& followed = leaderOf(machine, timing);
  timing.change(&followed.loose());
  timing.toScore = followed.tight().position() - followed.loose().position();
  timing.keptLoose = false;
}

EventList eventsOf(const Machine& machine, const Strategy& strategy) {
  EventList events;
  spend(std::ssize(strategy.events));
  for (const std::string& label : strategy.events) {
    if (const auto event = machine.performance.part().eventLabelled(label)) events.push_back(*event);
  }
  std::sort(events.begin(), events.end());
  return events;
}

Ticks beatsOf(Machine& machine, const Expression& expression) {
  const Value beats = expression.evaluate(machine);
  if (!beats.isNumber() || !std::isfinite(beats.asNumber()))
    throw Fault{fmt::format("%% wants numbers of beats, not {}", toText(beats)), expression.span};
  return toTicks(beats.asNumber());
}

// `start` is the action's own position.
Course targetOf(Machine& machine, const Strategy& strategy, Ticks start) {
  if (strategy.period) {
    const Ticks period = beatsOf(machine, *strategy.period);
    if (period <= 0) throw Fault{"pivots must be more than 0 beats apart", strategy.period->span};
    return {Course::Kind::grid, {}, later(start, beatsOf(machine, *strategy.offset)), period};
  }
  if (!strategy.horizon.amount) return {Course::Kind::pivots, eventsOf(machine, strategy)};
  const Interval horizon = strategy.horizon.measure(machine);
  if (horizon.ticks <= 0) throw Fault{"a horizon must be more than 0", strategy.horizon.amount->span};
  const Course::Kind kind = strategy.horizon.unit == Unit::count ? Course::Kind::events
                            : horizon.inSeconds                  ? Course::Kind::seconds
                                                                 : Course::Kind::beats;
  return {kind, {}, 0, horizon.ticks};
}

// The clock starts where the action stands, and as fast as it was going.
void takeCourse(Machine& machine, Timing& timing, Course course) {
  const double rate = timing.clock->presentRate();
  Leader& leader = leaderOf(machine, timing);
  Ticks place = leader.tight().position();
  if (timing.tight) place = timing.clock->position();
  if (timing.clock.get() == &leader.loose()) place = later(timing.clock->position(), timing.toScore);
  timing.becomeTight(machine.performance,
                     steeredClock(machine.scheduler, leader, std::move(course), place, rate));
}

// The position in the score that the action's date stands for.
Ticks writtenPlace(Machine& machine, Timing timing) {
  timing.becomeTight(machine.performance, &leaderOf(machine, timing).tight());
  return timing.date;
}

}  // namespace

void addToStrategy(Compiler& compiler, std::unique_ptr<Strategy>& strategy, const ast::Attribute& attribute) {
  if (!strategy) strategy = std::make_unique<Strategy>();
  const ast::Expr& amount = attribute.value.amount;
  if (attribute.name == "sync") {
    addLeader(compiler, *strategy, amount);
  } else {
    *strategy = {strategy->leader};
    if (!amount) {
      addEvents(compiler, *strategy, attribute.labels);
    } else if (amount.is(ast::Expr::Kind::tab) && amount.operands.size() == 2) {
      strategy->period = compiler.standalone(amount.operands[0]);
      strategy->offset = compiler.standalone(amount.operands[1]);
    } else {
      strategy->horizon = {compiler.standalone(amount), {}, attribute.value.unit};
    }
  }
  if (!strategy->events.empty() && !strategy->leader.empty() && strategy->leader != musician)
    compiler.reporter.error(attribute.span,
                            "the updates of a variable have no labels, so @sync takes no list of events");
}

void synchronise(Machine& machine, const Traits& traits, Timing& timing) {
  static const Strategy plain;
  const Strategy& strategy = traits.extras && traits.extras->strategy ? *traits.extras->strategy : plain;
  const bool hasList = !strategy.events.empty();
  if (!strategy.leader.empty() && strategy.leader != musician) {
    changeLeader(machine, timing, &tempoVariable(machine, strategy.leader));
  } else if (timing.leader && (hasList || strategy.leader == musician)) {
    changeLeader(machine, timing, nullptr);
  }
  if (traits.progressive) timing.progressive = traits.progressive;
  Leader& leader = leaderOf(machine, timing);

  if (traits.sync == Sync::loose) {
    // In a scenario the action is loose already, and keeps the scenario's speed.
    timing.keptLoose = true;
    if (!timing.clock->scheduler().base()) timing.becomeLoose(machine.performance);
    if (hasList) timing.change(looseClock(machine.scheduler, leader, eventsOf(machine, strategy)));
    return;
  }
  if (timing.keptLoose || (traits.sync == Sync::inherited && !(timing.tight && traits.progressive))) return;

  std::optional<Course> course;
  if (traits.sync == Sync::inherited) course = courseOf(*timing.clock);
  if (traits.sync == Sync::target) course = targetOf(machine, strategy, writtenPlace(machine, timing));
  if (traits.sync == Sync::tight && hasList)
    course = Course{Course::Kind::tight, eventsOf(machine, strategy)};
  const bool progressive = timing.progressive.value_or(traits.sync == Sync::target);
  if (!course)
    return timing.becomeTight(machine.performance, progressive ? &leader.progressive() : &leader.tight());
  course->progressive = progressive;
  takeCourse(machine, timing, std::move(*course));
}

}  // namespace colla::engine
