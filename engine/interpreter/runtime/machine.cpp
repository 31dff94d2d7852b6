// The machine's life, and its time: from the host's clock to logical instants.
#include "engine/interpreter/runtime/machine.hpp"

#include <pthread.h>

#include <algorithm>

#include "engine/interpreter/actions/sequence.hpp"

namespace colla::engine {
namespace {

// The parent of all that runs.
class Root final : public Activity {
  using Activity::Activity;
  void start() override {}
};

// Stacks differ: glibc gives a thread 2 MB when the process's own has no limit.
std::uintptr_t findMiddleOfStack() {
  void* lowest = nullptr;
  std::size_t size = 0;
#ifdef __linux__
  if (pthread_attr_t attributes; pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
  }
#endif
  return reinterpret_cast<std::uintptr_t>(lowest) + size / 2;
}

}  // namespace

Machine::Machine(Host& host, Options options)
    : host_(host), options_(options), wall_(new Clock(scheduler, 1)) {
  reserve_ = limits::instantsInReserve * budgets().instantSteps;
  slots_.reserve(limits::stackSlots);
  slots_.resize(1);
  registers.base = registers.top = slots_.data();
  slotsEnd_ = slots_.data() + slots_.size();
  rootTraits_.span = nowhere;
  const Timing timing = Timing::present(performance);
  root_ = new Root(*this, rootTraits_, {nullptr, nullptr, &timing});
  registers.activity = root_.get();
  registers.action = nowhere;
  replaceProgram(Loader::emptyProgram());
}

Machine::~Machine() {
  root_->abortChildren({.handlers = false});
  observers.detach();
  channels.forget();
}

void Machine::replaceProgram(ProgramPtr program) {
  root_->abortChildren({.handlers = false});
  deferred_.clear();
  observers.detach();
  channels.closeAll();
  program_ = std::move(program);
  regexKeys.clear();
  cycles.collect();
  oscFormat = {};
  random.seed(options_.seed);
  performance.select(*program_->parts.back());
}

void Machine::beginRun() {
  runStart_ = scheduler.now();
  runStartHost_ = hostTime_;
  ++runNumber_;
  random.seed(options_.seed);
  for (auto& entry : program_->globals) {
    Global& variable = entry.second;
    // What was assigned between two runs was meant for the next one.
    if (variable.persistent || (variable.assigned && !variable.readOnly)) {
      variable.initial = variable.value;
    } else {
      variable.value = variable.initial;
      if (variable.history) variable.history->entries.clear();
    }
  }
  for (const auto& entry : program_->tempoVariables) entry.second->beginRun();
  observers.touchAll();
}

Ticks Machine::nextDate() const { return std::min(scheduler.nextDate(), conductor.nextDate()); }

std::optional<Seconds> Machine::nextDeadline() const {
  const Ticks date = frozen_ ? never : nextDate();
  if (date == never) return std::nullopt;
  return std::max(hostTime_, toHostTime(date));
}

// Actions that are due come before the event that `play` performs at the same date.
void Machine::runAt(Ticks date) {
  const bool timersFirst = scheduler.nextDate() <= date + sameInstant;
  if (date > scheduler.now() + sameInstant) deferredAtThisDate_ = 0;
  scheduler.setNow(date);
  timersFirst ? runTimers() : conductor.playNext();
}

void Machine::runTimers() {
  const std::int64_t whole = budgets().instantSteps;
  const double earned = fromTicks(scheduler.now() - std::exchange(reserveDate_, scheduler.now())) *
                        static_cast<double>(limits::instantsPerSecond * whole);
  reserve_ = std::min(reserve_ + static_cast<std::int64_t>(earned), limits::instantsInReserve * whole);
  instant({}, std::min(whole, reserve_));
  reserve_ = std::max<std::int64_t>(reserve_ - stepsGranted_ - limits::wakeSteps, 0);
  // The action at fault is gone, and the others must not pay for it.
  if (overruns_ > 0) reserve_ = std::max(reserve_, whole / 10);
}

void Machine::advanceTo(Seconds hostTime) {
  if (!std::exchange(anchored_, true)) hostTime_ = anchorHost_ = runStartHost_ = hostTime;
  // A command on the way may move the anchor.
  const auto target = [&] { return later(anchorDate_, toTicks((hostTime - anchorHost_).count())); };
  for (Ticks date = 0; !frozen_ && (date = nextDate()) != never && date <= target() + sameInstant;) {
    hostTime_ = std::max(hostTime_, std::min(hostTime, toHostTime(date)));
    runAt(date);
    runDeferred();
  }
  if (!frozen_) scheduler.setNow(target());
  if (hostTime > hostTime_) hostTime_ = hostTime;
  deferredAtThisDate_ = 0;
}

void Machine::freeze(bool frozen) {
  if (frozen_ == frozen) return;
  frozen_ = frozen;
  anchorHost_ = hostTime_;
  anchorDate_ = scheduler.now();
}

bool Machine::seekTo(Ticks date) {
  std::int64_t instants = 0;
  for (Ticks next = 0; (next = nextDate()) < date - sameInstant && instants < budgets().seekInstants;
       ++instants)
    runAt(next);
  if (instants < budgets().seekInstants) scheduler.setNow(date);
  anchorHost_ = hostTime_;
  anchorDate_ = scheduler.now();
  return instants < budgets().seekInstants;
}

void Machine::instant(const std::function<void()>& input, std::int64_t steps) {
  ++instantNumber_;
  inInstant_ = true;
  stepsLeft = stepsGranted_ = lastGrant_ = steps;
  overruns_ = errors_ = traceDepth = 0;
  stepsBeforeRenewal_ = 0;
  isShortOfSteps_ = steps < budgets().instantSteps;
  // Constants are evaluated by a machine of their own, which may be inside another's instant.
  const std::int64_t outerAllowance = bytesAllowed;
  allowMemory();
  static thread_local const std::uintptr_t middleOfStack = findMiddleOfStack();
  stackLimit_ = std::max(reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) - limits::stackBytes,
                         middleOfStack);
  root_->timing.restart(performance);

  // The input is no action, so it does not count among those that may take the blame for an overrun.
  attemptDepth_ = -1;
  if (input) attempt(nowhere, nullptr, input);
  attemptDepth_ = 0;
  scheduler.runInstant();
  observers.flush();
  if (errors_ > limits::errorsPerInstant) {
    emit(
        record::Error{{}, fmt::format("{} more errors in this instant", errors_ - limits::errorsPerInstant)});
  }

  stepsGranted_ = stepsSpent();
  stepsLeft = unlimited;
  bytesAllowed = outerAllowance;
  stackLimit_ = 0;
  inInstant_ = false;
  loader.sweep();
  // The collector counts containers, not bytes, so a few large ones could fill the memory unnoticed.
  heldWhenCollected_ = std::min(heldWhenCollected_, bytesHeld);
  if (bytesHeld > heldWhenCollected_ + budgets().heldBytes / 4) {
    cycles.collect();
    heldWhenCollected_ = bytesHeld;
  }
}

void Machine::allowMemory() const {
  bytesAllowed = std::clamp(bytesHeld + limits::graceBytes, budgets().heldBytes, budgets().heldBytes / 4 * 5);
}

void Machine::renewInstant() {
  ++instantNumber_;
  const std::int64_t whole = budgets().instantSteps;
  stepsBeforeRenewal_ += stepsSpent();
  stepsLeft = stepsGranted_ = lastGrant_ =
      std::clamp(limits::instantsPerGoto * whole - stepsBeforeRenewal_, whole / 1000, whole);
}

void Machine::defer(std::function<void()> work) {
  if (++deferredAtThisDate_ > limits::commandsPerInstant)
    fail("transport commands lead to one another without end");
  deferred_.push_back(std::move(work));
}

void Machine::runDeferred() {
  while (!deferred_.empty()) {
    const std::function<void()> work = std::move(deferred_.front());
    deferred_.pop_front();
    work();
  }
}

void Machine::emit(Record::Body record) { host_.emit({hostTime_, runStartHost_, std::move(record)}); }

}  // namespace colla::engine
