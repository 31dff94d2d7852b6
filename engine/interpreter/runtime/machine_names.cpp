// Variables and definitions, as running code and predefined functions reach them.
#include <algorithm>

#include "engine/interpreter/actions/process.hpp"
#include "engine/interpreter/expressions/function.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/scenarios/scenarios.hpp"

namespace colla::engine {

void Machine::remember(Variable& variable) {
  History& history = *variable.history;
  history.entries.push_front(
      {variable.value, sinceStart(), performance.loose().position(), performance.tight().position()});
  if (history.entries.size() > history.length) history.entries.pop_back();
  history.memory.set(history.entries.size() * sizeof(History::Entry));
}

void Machine::notify(Variable& variable) {
  if (!variable.watchers || variable.watchers->empty()) return;
  checkDepth();
  // A watcher that starts while these are told has not seen this assignment.
  std::vector<std::pair<Ref<Counted>, Watcher*>> watchers;
  watchers.reserve(variable.watchers->size());
  for (const auto& entry : *variable.watchers) watchers.emplace_back(&entry.second->owner(), entry.second);
  spend(std::ssize(watchers));
  for (const auto& watcher : watchers) watcher.second->notice();
}

Value Machine::read(const Global& variable) const {
  const Program::System& system = program_->system;
  if (&variable == system.now) return Value::real(fromTicks(sinceStart()));
  if (&variable == system.position) return Value::real(fromTicks(performance.tight().position()));
  if (&variable == system.progressivePosition)
    return Value::real(fromTicks(performance.progressive().position()));
  return variable.positionOf ? Value::real(fromTicks(variable.positionOf->present())) : variable.value;
}

Value Machine::variable(std::string_view name) {
  if (const Variable* local = registers.frame ? registers.frame->find(name) : nullptr) return local->value;
  const auto found = program_->globals.find(std::string(name));
  return found == program_->globals.end() ? Value() : read(found->second);
}

void Machine::setQuietly(std::string_view name, Value value) {
  if (Variable* local = registers.frame ? registers.frame->find(name) : nullptr)
    return store(*local, std::move(value));
  Global& variable = program_->global(std::string(name));
  if (variable.readOnly) fail("{} is set by the system and cannot be assigned", name);
  store(variable, std::move(value));
  observers.touchAll();
}

Value Machine::evaluate(const std::string& text, const std::string& origin) {
  return loader.valueOf(text, origin);
}

Value Machine::definition(std::string_view name) { return program_->definition(std::string(name)).value(); }

Tab Machine::instances(const Callable* process) {
  Tab execs;
  for (const Process* candidate : program_->processes) {
    if (process && candidate != process) continue;
    for (const Ref<Activity>& instance : Activity::instancesOf(candidate->body->traits))
      execs.push_back(instance->exec());
  }
  spend(std::ssize(execs));
  std::sort(execs.begin(), execs.end(), ValueLess{});
  return execs;
}

void Machine::trace(const Callable* function, bool on) {
  for (const auto& entry : program_->definitions) {
    const ScoreFunction* candidate = entry.second.function;
    if (candidate && (!function || candidate == function)) candidate->traced = on;
  }
}

bool Machine::moveScenario(const Exec& exec, double seconds) {
  return exec.activity != nullptr && engine::moveScenario(*exec.activity, seconds);
}

}  // namespace colla::engine
