#include "engine/interpreter/sync/tempo_variable.hpp"

#include "engine/interpreter/compile/compiler.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

// How far one interval moves the tempo towards its own. More follows sooner, and passes on more jitter.
constexpr double coupling = 0.5;
// An interval this many times too long or too short is a pause or a bounce, unless the last was too.
// Less ignores more slips, and takes one update longer over a real change.
constexpr double outlier = 2.5;

// Tracks a tempo from the intervals between updates. Since each update is known to be the next one,
// there is no phase to lock, and only the period is corrected.
class TempoTracker {
 public:
  // `heard` is the rate that the last interval alone would give.
  double next(double rate, double heard) {
    const int side = heard > rate * outlier ? 1 : heard * outlier < rate ? -1 : 0;
    const bool confirms = side != 0 && side == side_;
    side_ = confirms ? 0 : side;
    if (confirms) return heard;
    return side == 0 ? rate * std::pow(heard / rate, coupling) : rate;
  }

 private:
  int side_ = 0;
};

double numberIn(const Value& value, double least, double most, std::string_view what) {
  if (!value.isNumber() || !(value.asNumber() >= least && value.asNumber() <= most))
    fail("{} is a number from {} to {}, not {}", what, least, most, toText(value));
  return value.asNumber();
}

double tempoOf(const Value& value) { return numberIn(value, 0, limits::tempo, "a tempo"); }
double paceOf(const Value& value, std::string_view what) { return numberIn(value, 0.001, 1000, what); }

class TempoVariable final : public Leader {
 public:
  TempoVariable(Machine& machine, const std::string& name)
      : Leader(machine.scheduler),
        machine_(machine),
        tempo_(machine.program().global(name + ".tempo")),
        frequency_(machine.program().global(name + ".frequency")),
        position_(machine.program().global(name + ".position")),
        now_(machine.program().global(name + ".rnow")) {
    now_.positionOf = this;
    listen(machine.program().global(name), &TempoVariable::beat);
    listen(tempo_, &TempoVariable::takeTempo);
    listen(frequency_, &TempoVariable::takeFrequency);
    listen(position_, &TempoVariable::takePosition);
    listen(now_, &TempoVariable::takeNow);
    declare(60, 1);
  }

  void declare(double tempo, double period) {
    firstTempo_ = tempo;
    firstPeriod_ = period;
    beginRun();
  }

  // Like the musician before the first event, it stands at its first update and waits.
  void beginRun() override {
    period_ = toTicks(firstPeriod_);
    last_ = 0;
    updates_ = 0;
    tracker_ = {};
    setRate(firstTempo_ / 60);
    moveClocks(0, Move::jump);
    show();
  }

  std::size_t awaited() const override { return updates_; }
  Ticks placeOf(std::size_t event) const override {
    const double steps = static_cast<double>(event) + 1 - static_cast<double>(updates_);
    return later(last_, roundTicks(steps * static_cast<double>(period_)));
  }
  std::size_t eventFrom(Ticks position) const override {
    return updates_ +
           static_cast<std::size_t>(std::max<Ticks>(position - last_ - 100 * sameInstant, 0) / period_);
  }
  Ticks present() const override { return updates_ == 0 ? last_ : tight().position(); }

 private:
  using Reaction = void (TempoVariable::*)();

  struct ReactingWatcher final : Counted, Watcher {
    ReactingWatcher(TempoVariable& whose, Reaction what) : variable(whose), reaction(what) {}
    Counted& owner() override { return *this; }
    void notice() override { variable.react(reaction); }

    TempoVariable& variable;
    Reaction reaction;
    Watch watch;
  };

  // Rank 0: the clocks move before any whenever on the same variable launches an action.
  void listen(Variable& variable, Reaction reaction) {
    const Ref<ReactingWatcher>& watcher = watchers_.emplace_back(new ReactingWatcher(*this, reaction));
    watcher->watch.add(variable, *watcher, {0, machine_.nextSerial()});
  }

  // A faulty value leaves all as it was.
  void react(Reaction reaction) {
    if (reaction != &TempoVariable::beat && std::exchange(announced_, false)) return;
    machine_.attempt(machine_.registers.action, nullptr, [&] { (this->*reaction)(); });
    show();
    if (reaction != &TempoVariable::beat) return;
    // Its own watcher is the first to be told, so the flag is down again before a whenever can assign.
    for (Global* field : {&tempo_, &position_, &now_}) {
      announced_ = true;
      machine_.notify(*field);
    }
  }

  void beat() {
    const Ticks date = machine_.scheduler.now();
    const Ticks interval = date - std::exchange(lastDate_, date);
    double rate = loose().rate();
    if (updates_ > 0 && interval > sameInstant) {
      const double heard =
          std::min(static_cast<double>(period_) / static_cast<double>(interval), limits::tempo / 60);
      rate = rate > 0 ? tracker_.next(rate, heard) : heard;
    }
    ++updates_;
    last_ = later(last_, period_);
    tight().moveTo(last_, later(last_, period_));
    progressive().moveTo(last_);
    setRate(rate);
    tell(Move::step);
  }

  void takeTempo() { setRate(tempoOf(tempo_.value) / 60); }

  void takeFrequency() {
    const Ticks since = present() - last_;
    period_ = toTicks(1 / paceOf(frequency_.value, "a frequency"));
    moveClocks(since, updates_ == 0 ? Move::jump : Move::step);
  }

  void takePosition() { shift(placeIn(position_) - last_); }
  void takeNow() { shift(placeIn(now_) - present()); }

  static Ticks placeIn(const Global& field) {
    return toTicks(numberIn(field.value, -1e8, 1e8, "a position"));
  }

  void shift(Ticks distance) {
    const Ticks since = present() - last_;
    last_ += distance;
    moveClocks(since, Move::jump);
  }

  // To `since` after the last update.
  void moveClocks(Ticks since, Move move) {
    const Ticks next = later(last_, period_);
    const Ticks place = updates_ == 0 ? next : last_ + since;
    tight().moveTo(place, next);
    progressive().moveTo(place, updates_ == 0 ? next : never);
    tell(move);
  }

  void show() {
    const auto set = [this](Global& field, double number) {
      if (!field.value.is(Type::real) || field.value.asReal() != number)
        machine_.store(field, Value::real(number));
    };
    set(tempo_, loose().rate() * 60);
    set(frequency_, 1 / fromTicks(period_));
    set(position_, fromTicks(last_));
    set(now_, fromTicks(present()));
  }

  Machine& machine_;
  Global& tempo_;
  Global& frequency_;
  Global& position_;
  Global& now_;
  std::vector<Ref<ReactingWatcher>> watchers_;

  double firstTempo_ = 0;
  double firstPeriod_ = 0;
  Ticks period_ = 0;  // in beats
  Ticks last_ = 0;    // the position of the last update
  Ticks lastDate_ = 0;
  std::size_t updates_ = 0;
  TempoTracker tracker_;
  bool announced_ = false;  // the field that is about to be heard was set from here
};

struct Declaration final : Effect {
  Declaration(std::string variable, ExpressionPtr bpm, ExpressionPtr beats)
      : name(std::move(variable)), tempo(std::move(bpm)), period(std::move(beats)) {}

  void run(Machine& machine) const override {
    const double bpm = tempoOf(tempo->evaluate(machine));
    const double beats = paceOf(period->evaluate(machine), "a period");
    static_cast<TempoVariable&>(tempoVariable(machine, name)).declare(bpm, beats);
  }

  std::string name;
  ExpressionPtr tempo;
  ExpressionPtr period;
};

}  // namespace

Leader& tempoVariable(Machine& machine, const std::string& name) {
  std::unique_ptr<Leader>& leader = machine.program().tempoVariables[name];
  if (!leader) leader = std::make_unique<TempoVariable>(machine, name);
  return *leader;
}

ExpressionPtr compileTempoVariable(Compiler& compiler, const ast::Expr& expr) {
  if (!compiler.assignable({ast::Expr::Kind::variable, expr.span, expr.text}).global)
    compiler.reporter.error(expr.span,
                            fmt::format("{} is local, and a temporal variable is global", expr.text));
  return makeNode<Declaration>(expr.span, expr.text, compiler.expression(expr.operands[0]),
                               compiler.expression(expr.operands[1]));
}

}  // namespace colla::engine
