// whenever pattern::P: feeds a matcher, and launches its body once for each match.
#include <deque>

#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/patterns/matcher.hpp"
#include "engine/interpreter/patterns/pattern.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace {

struct PatternWhenever final : Compound {
  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;

  Pattern pattern;
  std::unique_ptr<Block> body;
};

// Holds a flag up until it goes out of scope.
class Raised {
 public:
  explicit Raised(bool& flag) : flag_(flag), before_(std::exchange(flag, true)) {}
  ~Raised() { flag_ = before_; }
  Raised(const Raised&) = delete;
  Raised& operator=(const Raised&) = delete;

 private:
  bool& flag_;
  bool before_;
};

class Matching final : public Activity {
 public:
  Matching(Machine& machine, const PatternWhenever& whenever, Origin from)
      : Activity(machine, whenever.traits, from), whenever_(whenever) {}

  bool isPassive() const override { return true; }

 private:
  struct VariableWatcher final : Watcher {
    VariableWatcher(Matching& whenever, const Variable& watched) : matching(whenever), variable(watched) {}
    Counted& owner() override { return matching; }
    void notice() override { matching.hear(variable); }

    Matching& matching;
    const Variable& variable;
  };

  bool iterates() const override { return true; }

  void start() override {
    // A tight clock jumps and waits, so it cannot measure how long something lasts.
    matcher_.emplace(machine_, whenever_.pattern, frame(),
                     timing.tight ? &timing.leaderOr(machine_.performance).loose() : timing.clock.get());
    for (const PatternStep& step : whenever_.pattern.steps) {
      for (const VariableRef& reference : step.variables) {
        Variable& variable = reference.in(frame());
        watch_.add(variable, watchers_.emplace_back(*this, variable), priority(traits().rank));
      }
    }
    feed([] {});
  }

  void halt() override {
    watch_.clear();
    beatAlarm_.cancel();
    wallAlarm_.cancel();
    if (!matching_) matcher_.reset();
  }

  // Updates by the pattern's own conditions are not heard. Those by its own body begin no attempt, so
  // a pattern that feeds itself comes to an end.
  void hear(const Variable& variable) {
    if (!isRunning() || matching_) return;
    machine_.within(*this, [&] { feed([&] { matcher_->update(variable, !launching_); }); });
  }

  void wake() override {
    feed([this] { matcher_->passTime(); });
  }

  template <typename Input>
  void feed(Input input) {
    timing.restart(machine_.performance);
    bool isOver = !hasTurns();
    machine_.attempt(traits().span, nullptr, [&] { isOver = isOver || mustStop(); });
    if (isOver || !isRunning()) return end();
    {
      const Raised raised(matching_);
      // A whenever that outlives a stop takes nothing into the next run.
      if (std::exchange(run_, machine_.runNumber()) != machine_.runNumber()) matcher_->restart();
      input();
    }
    if (!isRunning()) return;
    setAlarm(beatAlarm_, false);
    setAlarm(wallAlarm_, true);
    for (const Tab& values : matcher_->takeMatches()) launch(values);
  }

  // Rank 0: a span of time is over before anything happens at its last date.
  void setAlarm(Alarm& alarm, bool inSeconds) {
    const Ticks due = matcher_->due(inSeconds);
    due == never ? alarm.cancel() : alarm.set(matcher_->clock(inSeconds), due, priority(0));
  }

  void launch(const Tab& values) {
    if (!isRunning() || !hasTurns()) return;
    const Raised raised(launching_);
    countTurn();
    // A fault here costs this one match.
    machine_.attempt(traits().span, nullptr, [&] {
      if (traits().exclusive) abortChildren({});
      if (isRunning()) whenever_.body->launch(machine_, origin(), values);
    });
    if (!hasTurns()) end();
  }

  const PatternWhenever& whenever_;
  std::optional<Matcher> matcher_;
  std::deque<VariableWatcher> watchers_;
  Watch watch_;
  Alarm beatAlarm_{*this, static_cast<Alarm::Call>(&Matching::wake)};
  Alarm wallAlarm_{*this, static_cast<Alarm::Call>(&Matching::wake)};
  std::uint64_t run_ = 0;
  bool matching_ = false;
  bool launching_ = false;
};

Ref<Activity> PatternWhenever::instantiate(Machine& machine, Origin origin) const {
  return new Matching(machine, *this, origin);
}

const ast::Pattern* findPattern(Compiler& compiler, const ast::Label& name) {
  Suggester suggester(name.text);
  for (const Program::Patterns* patterns : {&compiler.patterns, &compiler.program.patterns}) {
    if (const auto found = patterns->find(name.text); found != patterns->end()) return found->second.get();
    for (const auto& entry : *patterns) suggester.consider(entry.first);
  }
  compiler.reporter.error(name.span, fmt::format("no pattern is called {}{}", name.text, suggester.hint()));
  return nullptr;
}

}  // namespace

std::unique_ptr<Compound> compilePatternWhenever(Compiler& compiler, const ast::Action& action,
                                                 const ast::Whenever& whenever) {
  auto result = std::make_unique<PatternWhenever>();
  const TraitsScope scope(compiler, result->traits, action);
  result->traits.abortsInstances = false;
  if (const ast::Pattern* written = findPattern(compiler, whenever.pattern))
    compilePattern(compiler, *written, result->pattern);
  BlockOptions options;
  for (const Layout::Slot& slot : result->pattern.layout.slots) options.parameters.push_back(slot.name);
  result->body = compileBlock(compiler, whenever.body, options);
  return result;
}

}  // namespace colla::engine
