// What a fault costs, and who is told.
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

// Slots are made as they are first needed, since touching them all is much of a short run's time.
void Machine::makeRoom(std::size_t slots) {
  const std::size_t needed = registers.top - slots_.data() + slots;
  if (needed <= slots_.size() || needed > limits::stackSlots) {
    fail("calls are nested too deep; does a function or a process call itself without end?");
  }
  slots_.resize(std::min(2 * needed, limits::stackSlots));
  slotsEnd_ = slots_.data() + slots_.size();
}

// An overrun is thrown at whichever action takes the last step. It unwinds, aborting each action on
// the way, as far as the innermost one that took most of the steps.
Outcome Machine::recover(const Attempt& attempt, Activity* culprit, const Fault* fault) {
  // A process that calls itself twice has a new culprit in each branch, so patience runs out.
  constexpr int patience = 3;
  // The two outermost attempts are the sequence that woke and the action that it launched.
  constexpr int outermost = 2;

  if (culprit) culprit->abort({.children = !fault, .handlers = false});
  allowMemory();
  if (fault) {
    report(*fault);
    return Outcome::failed;
  }
  const bool tookMost = overruns_ < patience && stepsSpent() - attempt.spentBefore > lastGrant_ / 2;
  if (!tookMost && attemptDepth_ > outermost) throw Overrun{};

  ++overruns_;
  lastGrant_ = budgets().instantSteps / 10;
  stepsGranted_ = stepsSpent() + lastGrant_;
  stepsLeft = lastGrant_;
  report({isShortOfSteps_ ? "this action was aborted: the score does more than can be done in real time"
                          : "this action was aborted: it did more than one instant can hold"});
  return Outcome::ranAway;
}

void Machine::report(const Fault& fault, bool failedAssert) {
  stepsLeft -= limits::recordSteps;
  if (++errors_ > limits::errorsPerInstant && !failedAssert) return;
  const Span span = fault.span.value_or(registers.action);
  if (span.buffer == nowhere.buffer) return emit(record::Error{{}, fault.text, failedAssert});

  const Place place = program_->sources.place(span);
  const Place use = program_->sources.placeOfUse(span);
  emit(record::Error{
      toText(place),
      use == place ? fault.text : fmt::format("{} (in a macro called at {})", fault.text, toText(use)),
      failedAssert});
}

void Machine::warn(std::string text) {
  spend(limits::recordSteps);
  emit(record::Warning{where(), std::move(text)});
}

std::string Machine::where() const {
  return registers.action.buffer == nowhere.buffer ? "" : toText(program_->sources.place(registers.action));
}

}  // namespace colla::engine
