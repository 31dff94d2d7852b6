#include "engine/interpreter/patterns/matcher.hpp"

#include <algorithm>

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine {
namespace {

using Kind = PatternStep::Kind;
using Subject = PatternClause::Subject;

// Dates and lengths this close are equal, in seconds or beats: a sum of floats is never exact.
constexpr double sameTime = 1e-6;

bool isEqual(Subject subject, const Value& found, const Value& expected) {
  if (subject == Subject::value) return relate(Operator::equal, found, expected);
  return expected.isNumber() && std::abs(found.asNumber() - expected.asNumber()) < sameTime;
}

}  // namespace

Matcher::Matcher(Machine& machine, const Pattern& pattern, Frame* outer, Ref<Clock> beats)
    : machine_(machine),
      pattern_(pattern),
      outer_(outer),
      blank_(pattern.layout.slots.empty() ? outer : new Frame(pattern.layout, outer)),
      beats_(std::move(beats)),
      sees_(pattern.steps.size()),
      occupied_(pattern.steps.size()) {}

Clock& Matcher::clock(bool inSeconds) const { return inSeconds ? machine_.secondsOf(*beats_) : *beats_; }

// Visits each path of the attempts that are still open. What the visit keeps is the new list.
template <typename Visit>
void Matcher::sweep(Visit visit) {
  spend(std::ssize(paths_));
  std::vector<Path> old = std::exchange(paths_, std::move(spare_));
  due_ = {never, never};
  std::fill(occupied_.begin(), occupied_.end(), 0);
  for (Path& path : old) {
    if (path.attempt != matched_) visit(path);
  }
  old.clear();
  spare_ = std::move(old);
}

// A fault costs the one path. An overrun is left to the whenever, since each path could repeat it.
template <typename Test>
Matcher::Verdict Matcher::judge(Frame* frame, Test test) {
  Machine::Registers& registers = machine_.registers;
  const Machine::Registers saved = registers;
  registers.frame = frame;
  Verdict verdict = Verdict::faulty;
  try {
    verdict = test() ? Verdict::yes : Verdict::no;
    registers.frame = saved.frame;
  } catch (const Fault& fault) {
    machine_.popTo(saved.top);
    registers = saved;
    machine_.report(fault);
  }
  return verdict;
}

// As far as the scheduler may round, so that an alarm always finds its work due.
void Matcher::readClocks() {
  for (const bool inSeconds : {false, true}) {
    const Clock& one = clock(inSeconds);
    const double rate = std::max(one.rate(), one.presentRate());
    reached_[inSeconds ? 1 : 0] = one.position() + roundTicks(sameInstant * (1 + 2 * rate));
  }
}

void Matcher::restart() {
  sweep([](Path&) {});
  matches_.clear();
  quietUntil_ = -never;
  readClocks();
  if (pattern_.steps[0].kind != Kind::event) beginAttempt(false);
}

void Matcher::passTime() {
  readClocks();
  if (due_[0] > reached_[0] && due_[1] > reached_[1]) return;
  sweep([this](Path& path) {
    if (!isOver(path)) return keep(std::move(path));
    if (path.holds) finishStep(path);
  });
  shed();
}

void Matcher::update(const Variable& variable, bool mayBegin) {
  passTime();
  updated_ = variable.value;
  bool isAwaited = false;
  for (std::size_t i = 0; i < sees_.size(); ++i) {
    const std::vector<VariableRef>& watched = pattern_.steps[i].variables;
    sees_[i] = std::any_of(watched.begin(), watched.end(),
                           [&](const VariableRef& one) { return &one.in(outer_) == &variable; });
    isAwaited |= sees_[i] && occupied_[i];
  }
  if (isAwaited) sweep([this](Path& path) { sees_[path.step] ? meetUpdate(path) : keep(std::move(path)); });
  if (mayBegin && sees_[0]) beginAttempt(true);
  shed();
}

void Matcher::beginAttempt(bool onUpdate) { offer({blank_, ++attempts_}, onUpdate); }

void Matcher::meetUpdate(Path& path) {
  if (!path.holds) {
    offer(path, true);
    if (--path.updatesLeft > 0) keep(std::move(path));
    return;
  }
  const PatternStep& step = pattern_.steps[path.step];
  const Verdict verdict = judge(path.frame.get(), [&] { return fits(step, path.frame.get()); });
  if (verdict == (step.kind == Kind::state ? Verdict::yes : Verdict::no)) return keep(std::move(path));
  if (verdict == Verdict::no && !step.during) finishStep(path);
}

// Forks a path on which the step happens, or begins, now.
void Matcher::offer(const Path& path, bool onUpdate) {
  const PatternStep& step = pattern_.steps[path.step];
  Frame* frame = path.frame.get();
  // A silence begins at once, and again after each update that breaks it.
  const bool isFree = step.kind == Kind::noEvent && !onUpdate;
  const auto test = [&] {
    return (step.atStart.empty() || apply(step.atStart, frame)) && (isFree || fits(step, frame));
  };
  if (judge(frame, test) != Verdict::yes) return;
  if (step.kind != Kind::event) return hold(path);
  enter(path.step + 1, settled(step.atUpdate, frame), path.attempt);
}

void Matcher::hold(const Path& path) {
  const PatternStep& step = pattern_.steps[path.step];
  Path held{settled(step.atStart, path.frame.get()), path.attempt};
  held.step = path.step;
  held.holds = true;
  if (step.during && !setDeadline(held, *step.during)) return;
  isOver(held) ? finishStep(held) : keep(std::move(held));
}

void Matcher::finishStep(const Path& path) {
  const PatternStep::Clauses& clauses = pattern_.steps[path.step].atStop;
  Frame* frame = path.frame.get();
  if (judge(frame, [&] { return apply(clauses, frame); }) == Verdict::yes)
    enter(path.step + 1, settled(clauses, frame), path.attempt);
}

void Matcher::enter(std::uint32_t index, Ref<Frame> frame, std::uint64_t attempt) {
  if (index == pattern_.steps.size()) return finishPattern(frame.get(), attempt);
  machine_.checkDepth();
  spend(limits::actionSteps);
  const PatternStep& step = pattern_.steps[index];
  // Without Before, an Event has the next update to happen on, and the others must begin at once.
  Path path{std::move(frame), attempt, never, step.kind == Kind::event ? 1 : 0, index};
  if (step.before && !setDeadline(path, *step.before)) return;
  if (step.kind != Kind::event) offer(path, false);
  if (path.updatesLeft > 0 && !isOver(path)) keep(std::move(path));
}

bool Matcher::setDeadline(Path& path, const Duration& length) {
  return Verdict::yes == judge(path.frame.get(), [&] {
           const Interval interval = length.measure(machine_);
           if (length.unit == Unit::count) {
             path.updatesLeft = static_cast<std::int64_t>(fromTicks(interval.ticks));
           } else {
             path.updatesLeft = never;
             path.inSeconds = interval.inSeconds;
             path.deadline = later(clock(interval.inSeconds).position(), interval.ticks);
           }
           return true;
         });
}

// A match in the refractory period is lost, but the attempt's other paths go on.
void Matcher::finishPattern(Frame* frame, std::uint64_t attempt) {
  const Ticks now = machine_.scheduler.now();
  if (attempt == matched_ || now < quietUntil_ - sameInstant) return;
  matched_ = attempt;
  while (!paths_.empty() && paths_.back().attempt == attempt) paths_.pop_back();

  Tab& values = matches_.emplace_back(pattern_.isSet.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (pattern_.isSet[i]) values[i] = (*frame)[i].value;
  }
  judge(outer_, [&] {
    if (pattern_.refractory) quietUntil_ = later(now, pattern_.refractory->measure(machine_).ticks);
    return true;
  });
}

void Matcher::keep(Path&& path) {
  if (path.attempt == matched_) return;
  Ticks& due = due_[path.inSeconds ? 1 : 0];
  due = std::min(due, path.deadline);
  occupied_[path.step] = 1;
  paths_.push_back(std::move(path));
}

void Matcher::shed() {
  if (paths_.size() <= limits::patternPaths) return;
  paths_.erase(paths_.begin(), paths_.end() - limits::patternPaths / 2);
  if (std::exchange(warned_, true)) return;
  machine_.warn(fmt::format(
      "{} has over {} partial matches, so the oldest are dropped; a Before in time would end them",
      pattern_.name, limits::patternPaths));
}

bool Matcher::fits(const PatternStep& step, Frame* frame) const {
  return (step.atUpdate.empty() || apply(step.atUpdate, frame)) &&
         (!step.where || step.where->test(machine_));
}

// It writes into a shared frame, but only to variables that no path which shares it has set.
bool Matcher::apply(const PatternStep::Clauses& clauses, Frame* frame) const {
  for (const PatternClause& clause : clauses) {
    if (!clause.expected) {
      (*frame)[clause.slot].value = valueOf(clause.subject);
    } else if (!isEqual(clause.subject, valueOf(clause.subject), clause.expected->evaluate(machine_))) {
      return false;
    }
  }
  return true;
}

Value Matcher::valueOf(Subject subject) const {
  if (subject == Subject::value) return updated_;
  if (subject == Subject::date) return Value::real(fromTicks(machine_.sinceStart()));
  const Program::System& system = machine_.program().system;
  const double beats = system.duration->value.asNumber();
  return Value::real(subject == Subject::beats ? beats : beats * 60 / system.scoreTempo->value.asNumber());
}

// The frame to go on with once these clauses have been applied.
Ref<Frame> Matcher::settled(const PatternStep::Clauses& clauses, Frame* frame) const {
  if (clauses.empty() || clauses[0].expected) return frame;
  spend(std::ssize(pattern_.isSet));
  Ref<Frame> copy(new Frame(pattern_.layout, outer_));
  for (std::size_t i = 0; i < pattern_.isSet.size(); ++i) (*copy)[i].value = (*frame)[i].value;
  return copy;
}

}  // namespace colla::engine
