// The state of a running program, and what its expressions and actions may do to it.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "engine/functions/runtime.hpp"
#include "engine/interpreter/runtime/activity.hpp"
#include "engine/interpreter/runtime/channels.hpp"
#include "engine/interpreter/runtime/conductor.hpp"
#include "engine/interpreter/runtime/loader.hpp"
#include "engine/interpreter/runtime/observers.hpp"
#include "engine/interpreter/runtime/performance.hpp"
#include "engine/interpreter/runtime/program.hpp"
#include "engine/limits.hpp"

namespace colla::engine {

class Machine final : public Runtime {
 public:
  // Where the running code stands.
  struct Registers {
    Value* base = nullptr;  // of the running function's slots
    Value* top = nullptr;   // the first free slot; all from here on are undef
    Frame* frame = nullptr;
    Activity* activity = nullptr;
    Span action;
  };

  Machine(Host& host, Options options);
  ~Machine() override;

  Program& program() const { return *program_; }
  // Drops all that runs, without handlers.
  void replaceProgram(ProgramPtr program);

  // Time. Logical time stands still while frozen, and runs ahead of the host's during a seek.
  void advanceTo(Seconds hostTime);
  std::optional<Seconds> nextDeadline() const;
  void freeze(bool frozen);
  // Runs the instants before `date` without the host's time passing. False if there were too many.
  bool seekTo(Ticks date);
  // Restores the variables and the random numbers, and counts $NOW from here.
  void beginRun();
  Ticks sinceStart() const { return scheduler.now() - runStart_; }
  Seconds hostTime() const { return hostTime_; }
  // The seconds that go with a clock of beats: the wall's, or those of the scenario that it runs in.
  Clock& secondsOf(const Clock& beats) const {
    return beats.scheduler().base() ? *beats.scheduler().base() : *wall_;
  }

  // One logical instant: `input`, then all that is due. Instants do not nest.
  void instant(const std::function<void()>& input) { instant(input, budgets().instantSteps); }
  void instant(const std::function<void()>& input, std::int64_t steps);
  const limits::Budgets& budgets() const { return options_.budgets; }
  // What follows counts as another instant at the same date, with steps of its own.
  void renewInstant();
  std::uint64_t instantNumber() const { return instantNumber_; }
  bool inInstant() const { return inInstant_; }
  // For what cannot happen in the middle of an instant. It runs once the instant is over.
  void defer(std::function<void()> work);
  void runDeferred();

  // Runs `work`. A fault in it is reported, aborts `culprit` and goes no further.
  template <typename Work>
  Outcome attempt(Span span, Activity* culprit, Work work) {
    const Attempt scope(*this, span);
    try {
      work();
      return Outcome::done;
    } catch (const Fault& fault) {
      return recover(scope, culprit, &fault);
    } catch (const Overrun&) {
      return recover(scope, culprit, nullptr);
    }
  }

  template <typename Work>
  Outcome within(Activity& activity, Work work) {
    return attempt(activity.traits().span, &activity, [&] {
      registers.activity = &activity;
      registers.frame = activity.frame();
      work();
    });
  }

  // Fails when calls are nested too deep, or `slots` more would not fit.
  void checkDepth(std::size_t slots = 0) {
    if (reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) < stackLimit_ ||
        registers.top + slots > slotsEnd_) [[unlikely]] {
      makeRoom(slots);
    }
  }
  void popTo(Value* top) {
    while (registers.top != top) *--registers.top = {};
  }

  void assign(Variable& variable, Value value) {
    store(variable, std::move(value));
    if (variable.watchers) notify(variable);
  }
  // The two halves of an assignment, for variables that change together.
  void store(Variable& variable, Value value) {
    variable.value = std::move(value);
    variable.assigned = true;
    if (variable.history) remember(variable);
  }
  void notify(Variable& variable);
  // Its value, computed now if it is one of those that move with time.
  Value read(const Global& variable) const;

  Activity& root() const { return *root_; }
  // For an action that the running code launches.
  Origin origin() const { return {registers.activity, registers.frame, &registers.activity->timing}; }
  std::uint64_t nextSerial() { return ++serial_; }
  std::uint64_t runNumber() const { return runNumber_; }

  void report(const Fault& fault, bool failedAssert = false);
  void warn(std::string text);

  void emit(Record::Body record) override;
  std::string where() const override;
  bool isEvaluated() const override { return isEvaluated(registers.action); }
  bool isEvaluated(Span span) const {
    return span.buffer == nowhere.buffer || program_->sources[span.buffer].evaluated;
  }
  FileContent readFile(const std::string& path) override { return host_.readFile(path); }
  bool allowsSystem() const override { return options_.allowSystem; }
  const Score& score() const override { return *performance.part().score; }
  Value variable(std::string_view name) override;
  void setQuietly(std::string_view name, Value value) override;
  Value evaluate(const std::string& text, const std::string& origin) override;
  Value definition(std::string_view name) override;
  Tab instances(const Callable* process) override;
  void trace(const Callable* function, bool on) override;
  bool moveScenario(const Exec& exec, double seconds) override;

  Registers registers;
  Scheduler scheduler;
  Performance performance{*this};
  Conductor conductor{*this};
  Channels channels{*this};
  Observers observers{*this};
  Loader loader{*this};

  const Value noExec = Value::exec();
  std::size_t liveActions = 0;
  int traceDepth = 0;
  // The span of code that is in no text.
  static constexpr Span nowhere{~0U};

 private:
  // Puts the registers back when the work is over, however that ends.
  struct Attempt {
    Attempt(Machine& owner, Span span)
        : machine(owner), saved(owner.registers), spentBefore(owner.stepsSpent()) {
      machine.registers.action = span;
      ++machine.attemptDepth_;
    }
    ~Attempt() {
      machine.popTo(saved.top);
      machine.registers = saved;
      --machine.attemptDepth_;
    }
    Machine& machine;
    Registers saved;
    std::int64_t spentBefore;
  };

  Outcome recover(const Attempt& attempt, Activity* culprit, const Fault* fault);
  std::int64_t stepsSpent() const { return stepsGranted_ - stepsLeft; }
  void allowMemory() const;
  void runTimers();
  void makeRoom(std::size_t slots);
  void remember(Variable& variable);
  Ticks nextDate() const;
  void runAt(Ticks date);
  Seconds toHostTime(Ticks date) const { return anchorHost_ + Seconds(fromTicks(date - anchorDate_)); }

  Host& host_;
  Options options_;
  ProgramPtr program_;
  Ref<Clock> wall_;
  Traits rootTraits_;
  Ref<Activity> root_;

  std::vector<Value> slots_;  // never moves: it grows inside its first capacity
  const Value* slotsEnd_ = nullptr;
  std::uintptr_t stackLimit_ = 0;

  Seconds hostTime_{};
  Seconds anchorHost_{};
  Ticks anchorDate_ = 0;
  bool anchored_ = false;
  bool frozen_ = false;
  Ticks runStart_ = 0;
  Seconds runStartHost_{};
  std::uint64_t runNumber_ = 1;

  std::uint64_t serial_ = 0;
  std::uint64_t instantNumber_ = 0;
  bool inInstant_ = false;
  int attemptDepth_ = 0;
  std::int64_t stepsGranted_ = 0;
  std::int64_t lastGrant_ = 0;
  std::int64_t stepsBeforeRenewal_ = 0;  // in this instant
  // What timers may still spend. Logical time fills it again, so that a score cannot outrun the clock.
  std::int64_t reserve_ = 0;
  Ticks reserveDate_ = 0;
  bool isShortOfSteps_ = false;  // this instant has less than a whole budget
  std::int64_t heldWhenCollected_ = 0;
  int overruns_ = 0;
  int errors_ = 0;
  std::deque<std::function<void()>> deferred_;
  int deferredAtThisDate_ = 0;
};

}  // namespace colla::engine
