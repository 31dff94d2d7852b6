// curve: samples breakpoint functions, at each grain and at each breakpoint.
#include <algorithm>

#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/actions/lane.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"
#include "engine/value/nim.hpp"

namespace colla::engine {
namespace {

constexpr double defaultGrain = 0.03;  // seconds

struct Curve final : Compound {
  struct Breakpoint {
    Duration delay;
    std::vector<ExpressionPtr> values;
    ExpressionPtr easing;
    Span span;
  };
  struct Track {
    std::vector<VariableRef> variables;
    std::vector<Breakpoint> breakpoints;
    ExpressionPtr nim;
  };

  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;

  std::vector<Track> tracks;
  Duration grain;
  std::unique_ptr<Block> action;
  std::vector<ExpressionPtr> message;
};

class Sampling final : public Activity {
 public:
  Sampling(Machine& machine, const Curve& curve, Origin from)
      : Activity(machine, curve.traits, from), curve_(curve) {}

 private:
  // A variable, and the lanes that it gets its value from.
  struct Output {
    Variable* variable;
    std::size_t first;
    std::size_t count;
    bool isTab;
  };

  bool iterates() const override { return true; }
  void halt() override {
    beatAlarm_.cancel();
    wallAlarm_.cancel();
    stopAlarm_.cancel();
  }
  Clock& seconds() const { return machine_.secondsOf(*timing.clock); }

  void start() override {
    now_ = {timing.date, seconds().position() - timing.clock->toTime(timing.lateness())};
    if (!curve_.message.empty()) takeOverLine();
    for (const Curve::Track& track : curve_.tracks) {
      const std::size_t first = lanes_.size();
      const bool isTab = track.nim ? addNim(*track.nim) : addBreakpoints(track);
      const std::size_t width = lanes_.size() - first;
      const std::size_t variables = track.variables.size();
      if (variables > 1 && width != variables)
        fail("this curve has {} values for {} variables", width, variables);
      for (std::size_t i = 0; i < variables; ++i) {
        outputs_.push_back(
            {&track.variables[i].in(frame()), first + i, width / variables, isTab && variables == 1});
      }
    }
    // What is overdue is not sampled: only the value for now is of use.
    timing.isOverdue() ? wake() : sample();
  }

  // A simplified curve stops the one before it to the same receiver, and goes on from its value.
  void takeOverLine() {
    receiver_ = toText(curve_.message[0]->evaluate(machine_));
    std::string key = receiver_;
    for (std::size_t i = 1; i < curve_.message.size(); ++i) {
      arguments_.push_back(toDatum(curve_.message[i]->evaluate(machine_)));
      key += ' ' + toText(arguments_.back());
    }
    line_ = machine_.channels.line(key);
    const Value earlier = std::exchange(line_->exec, exec());
    if (earlier.truth()) Ref(earlier.asExec().activity)->abort({});
  }

  bool addNim(const Expression& source) {
    const Value nim = source.evaluate(machine_);
    if (!nim.is(Type::nim))
      throw Fault{fmt::format("a curve plays a nim, not {}", describe(nim.type())), source.span};
    for (const Nim::Component& component : nim.asNim().components) {
      allot(component.segments.size());
      Lane& lane = lanes_.emplace_back(component.y0, now_);
      double x = component.x0;
      for (const Nim::Segment& segment : component.segments) {
        lane.add({{toTicks(segment.x1 - std::exchange(x, segment.x1)), false},
                  segment.y0,
                  segment.y1,
                  segment.easing});
      }
    }
    return nim.asNim().components.size() > 1;
  }

  bool addBreakpoints(const Curve::Track& track) {
    const std::size_t first = lanes_.size();
    bool isTab = false;
    std::vector<double> last;
    Value easing;
    for (const Curve::Breakpoint& point : track.breakpoints) {
      const std::vector<double> values = valuesAt(point, isTab);
      if (last.empty()) {
        for (const double value : values) lanes_.emplace_back(value, now_);
        last = values;
      }
      if (values.size() != last.size() || values.empty()) {
        throw Fault{fmt::format("this breakpoint has {} values and the one before has {}", values.size(),
                                last.size()),
                    point.span};
      }
      const Interval length = point.delay.measure(machine_);
      for (std::size_t i = 0; i < values.size(); ++i)
        lanes_[first + i].add({length, last[i], values[i], Easing::of(easing, i)});
      last = values;
      easing = point.easing ? point.easing->evaluate(machine_) : Value();
    }
    return isTab || last.size() > 1;
  }

  std::vector<double> valuesAt(const Curve::Breakpoint& point, bool& isTab) {
    if (point.values.empty()) {
      if (!line_->value)
        machine_.warn(fmt::format("no curve has gone to {} yet, so this one starts from 0", receiver_));
      return {line_->value.value_or(0)};
    }
    std::vector<double> numbers;
    for (const ExpressionPtr& expression : point.values) {
      const Value value = expression->evaluate(machine_);
      isTab |= value.is(Type::tab);
      for (const Value& item : value.is(Type::tab) ? value.asTab() : Tab{value}) {
        spend(limits::actionSteps);
        if (!item.isArithmetic())
          throw Fault{fmt::format("a curve goes through numbers, not {}", describe(item.type())),
                      expression->span};
        numbers.push_back(item.asNumber());
      }
    }
    return numbers;
  }

  // The date that was waited for, exactly, unless the clock has jumped past it.
  void wake() override {
    const Clock& clock = *timing.clock;
    const Moment present{clock.position() + clock.toDistance(timing.lead),
                         seconds().position() + timing.lead};
    for (const bool inSeconds : {false, true}) {
      const bool arrived = std::abs(present.in(inSeconds)-next_.in(inSeconds)) <= 100 * sameInstant;
      now_.in(inSeconds) = arrived ? next_.in(inSeconds) : present.in(inSeconds);
    }
    timing.date = now_.beats;
    timing.missed = false;
    sample();
  }

  void sample() {
    halt();
    if (!hasTurns() || mustStop()) return end();
    spend(std::ssize(lanes_));
    for (Lane& lane : lanes_) lane.advance(now_, *timing.clock);
    deliver();
    if (!countTurn() ||
        std::all_of(lanes_.begin(), lanes_.end(), [](const Lane& lane) { return lane.isDone(); }))
      return end();
    if (!isRunning()) return;

    const Interval grain = curve_.grain.measure(machine_);
    if (grain.ticks <= sameInstant) fail("the grain of a curve must be above 0");
    next_ = {never, never};
    const Priority turn = priority(traits().rank);
    // A scenario's goto does not stop for each grain, unless an end clause counts or tests the samples.
    const Traits::Extras* extras = traits().extras.get();
    Clock* stops = timing.clock->scheduler().stops();
    if (stops && !(extras && (extras->count || !extras->until.empty()))) {
      stopAlarm_.set(*stops, stops->position() + toTicks(1), turn);
    } else {
      next_.in(grain.inSeconds) = later(now_.in(grain.inSeconds), grain.ticks);
    }
    for (const Lane& lane : lanes_) lane.limit(next_);
    if (next_.beats != never)
      beatAlarm_.set(*timing.clock, next_.beats - timing.clock->toDistance(timing.lead), turn);
    if (next_.seconds != never) wallAlarm_.set(seconds(), next_.seconds - timing.lead, turn);
  }

  void deliver() {
    for (const Output& output : outputs_) {
      Tab values;
      for (std::size_t i = 0; output.isTab && i < output.count; ++i)
        values.push_back(Value::real(lanes_[output.first + i].value()));
      machine_.store(*output.variable, output.isTab ? Value::tab(std::move(values))
                                                    : Value::real(lanes_[output.first].value()));
    }
    for (const Output& output : outputs_) machine_.notify(*output.variable);
    if (line_) {
      line_->value = lanes_[0].value();
      std::vector<Datum> args = arguments_;
      for (const Lane& lane : lanes_) args.push_back({lane.value()});
      machine_.channels.send(receiver_, std::move(args));
    }
    if (curve_.action && isRunning()) curve_.action->launch(machine_, origin());
  }

  const Curve& curve_;
  std::vector<Lane> lanes_;
  std::vector<Output> outputs_;
  Moment now_;
  Moment next_{never, never};
  Alarm beatAlarm_{*this, static_cast<Alarm::Call>(&Sampling::wake)};
  Alarm wallAlarm_{*this, static_cast<Alarm::Call>(&Sampling::wake)};
  Alarm stopAlarm_{*this, static_cast<Alarm::Call>(&Sampling::wake)};

  std::string receiver_;
  std::vector<Datum> arguments_;
  std::shared_ptr<Channels::Line> line_;
};

Ref<Activity> Curve::instantiate(Machine& machine, Origin origin) const {
  return new Sampling(machine, *this, origin);
}

Curve::Breakpoint compileBreakpoint(Compiler& compiler, const ast::Curve::Breakpoint& written) {
  Curve::Breakpoint point{{}, {}, compiler.standalone(written.easing), written.span};
  if (written.delay.amount) point.delay = compiler.duration(written.delay);
  for (const ast::Expr& value : written.values) point.values.push_back(compiler.standalone(value));
  try {
    Easing::of(written.easing.constant, 0);
  } catch (const Fault& fault) {
    compiler.reporter.error(written.easing.span, fault.text);
  }
  return point;
}

}  // namespace

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Curve& curve) {
  auto result = std::make_unique<Curve>();
  const TraitsScope scope(compiler, result->traits, action);
  const ast::Attribute* grain = findAttribute(action.attributes, "grain");
  result->grain = grain ? compiler.duration(grain->value) : Duration{nullptr, {toTicks(defaultGrain), true}};
  for (const ast::Expr& part : curve.message) result->message.push_back(compiler.standalone(part));
  for (const ast::Curve::Track& written : curve.tracks) {
    Curve::Track& track = result->tracks.emplace_back();
    for (const ast::Expr& variable : written.variables)
      track.variables.push_back(compiler.assignable(variable));
    for (const ast::Curve::Breakpoint& point : written.breakpoints)
      track.breakpoints.push_back(compileBreakpoint(compiler, point));
    track.nim = compiler.standalone(written.nim);
  }
  if (const ast::Attribute* body = findAttribute(action.attributes, "action"))
    result->action = compileBlock(compiler, body->body);
  return result;
}

}  // namespace colla::engine
