#include "engine/engine.hpp"

#include "engine/interpreter/runtime/commands.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/scenarios/scenarios.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

// Every input comes after what was due before it, and before what it makes due.
template <typename Work>
void input(Machine& machine, Seconds now, Work work) {
  machine.advanceTo(now);
  work();
  machine.runDeferred();
  machine.advanceTo(now);
}

}  // namespace

Engine::Engine(Host& host, Options options) : machine_(std::make_unique<Machine>(host, options)) {}
Engine::~Engine() = default;

void Engine::load(Seconds now, ProgramPtr program) {
  input(*machine_, now, [&] { machine_->loader.load(std::move(program)); });
}

void Engine::preload(std::string alias, ProgramPtr program) {
  input(*machine_, machine_->hostTime(),
        [&] { machine_->loader.preload(std::move(alias), std::move(program)); });
}

std::shared_ptr<const Score> Engine::score() const { return machine_->performance.part().score; }

void Engine::advanceTo(Seconds now) { machine_->advanceTo(now); }

std::optional<Seconds> Engine::nextDeadline() { return machine_->nextDeadline(); }

void Engine::detect(Seconds now, const Detection& detection) {
  input(*machine_, now, [&] { machine_->conductor.detect(detection); });
}

void Engine::hear(Seconds now, const Hearing& hearing) {
  input(*machine_, now, [&] {
    machine_->instant([&] {
      const Program::System& system = machine_->program().system;
      const auto update = [this](Global& variable, const Value& value, bool always) {
        if (!variable.readOnly || (!always && compare(variable.value, value) == 0)) return;
        variable.initial = value;
        machine_->assign(variable, value);
      };
      update(*system.energy, Value::real(hearing.energy), true);
      update(*system.confidence, Value::real(hearing.confidence), false);
      update(*system.listenerState, Value::string(hearing.state), false);
    });
  });
}

void Engine::receiveOsc(Seconds now, int port, const std::string& address, const std::vector<Datum>& args) {
  input(*machine_, now, [&] { machine_->instant([&] { machine_->channels.receive(port, address, args); }); });
}

std::optional<Refusal> Engine::command(Seconds now, std::string_view name, const std::vector<Datum>& args) {
  std::optional<Refusal> refusal;
  input(*machine_, now, [&] { refusal = runCommand(*machine_, name, args); });
  return refusal;
}

std::vector<Diagnostic> Engine::evaluate(Seconds now, std::string text) {
  std::vector<Diagnostic> diagnostics;
  input(*machine_, now, [&] {
    machine_->instant([&] { diagnostics = machine_->loader.evaluate(std::move(text), "live"); });
  });
  return diagnostics;
}

std::optional<Refusal> Engine::setVariable(Seconds now, std::string_view name, const Datum& value) {
  std::optional<Refusal> refusal;
  input(*machine_, now,
        [&] { machine_->instant([&] { refusal = setFromOutside(*machine_, name, value); }); });
  return refusal;
}

std::optional<Datum> Engine::variable(std::string_view name) const {
  const auto found = machine_->program().globals.find(withDollar(name));
  if (found == machine_->program().globals.end()) return std::nullopt;
  // No instant is running, so nothing else would bound the walk through a value that shares its parts.
  const std::int64_t steps = std::exchange(stepsLeft, machine_->budgets().instantSteps);
  Datum value;
  try {
    value = toDatum(machine_->read(found->second));
  } catch (const Fault& fault) {
    value = {"<" + fault.text + ">"};
  } catch (const Overrun&) {
    value = {"<too large to send>"};
  }
  stepsLeft = steps;
  return value;
}

void Engine::watch(std::string_view name, bool watched) {
  machine_->observers.watch(withDollar(name), watched);
}

Status Engine::status() const {
  Status status = machine_->conductor.status();
  status.lockedTempo = machine_->performance.lockedTempo();
  status.mutedTracks = machine_->channels.mutedTracks();
  return status;
}

bool Engine::isMuted(const std::string& receiver) const { return machine_->channels.isMuted(receiver); }

std::vector<ScenarioStatus> Engine::scenarios() const { return describeScenarios(*machine_); }

}  // namespace colla::engine
