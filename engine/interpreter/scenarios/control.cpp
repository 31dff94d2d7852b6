// What the host and commands see of scenarios, and ask of them.
#include "engine/interpreter/actions/process.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/scenarios/run.hpp"
#include "engine/interpreter/scenarios/scenarios.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace scenario {

ScenarioInstance Run::status() const {
  const auto seconds = [](Ticks ticks) {
    return ticks == never ? std::nullopt : std::optional(Seconds(fromTicks(ticks)));
  };
  ScenarioInstance result{id(), Seconds(fromTicks(time())), pace_->speed(),
                          seconds(detour_ ? detour_->target : never)};
  for (const Index box : runningBoxes_) result.runningBoxes.push_back(plan_.boxes[box].name);
  for (const Index point : openTriggers_) {
    Ticks until = never;
    Ticks left = never;
    // An open point's only tokens still on their way are those that will force it.
    for (const Index arc : network_->entering[point]) {
      Ticks date = tokens_[arc].due.position;
      if (!tokens_[arc].due.clock || !network_->arcs[arc].forces) continue;
      for (const Clock* clock = tokens_[arc].due.clock; clock && date != never;
           clock = clock->scheduler().base()) {
        if (clock == pace_.get()) until = std::min(until, date - origin_);
        date = clock->dateOf(date);
      }
      if (date != never) left = std::min(left, date - machine_.scheduler.now());
    }
    result.openTriggers.push_back({plan_.points[point].name, seconds(until), seconds(left)});
  }
  return result;
}

void Run::fireTrigger(const std::string& name) {
  const auto found = plan_.pointsByName.find(name);
  if (found == plan_.pointsByName.end() || !plan_.constraints.points[found->second].hasTrigger) {
    Suggester suggester(name);
    for (const ScenarioOutline::Point& point : plan_.outline->points) {
      if (point.hasTrigger) suggester.consider(point.name);
    }
    throw Refusal{Refusal::Kind::unknown,
                  fmt::format("{} has no trigger on \"{}\"{}", plan_.outline->name, name, suggester.hint())};
  }
  Transition& transition = transitions_[found->second];
  if (transition.state == Transition::State::waiting)
    throw Refusal{Refusal::Kind::wrongState, fmt::format("the window of {} is not open yet", name)};
  if (transition.state == Transition::State::settled)
    throw Refusal{Refusal::Kind::wrongState, fmt::format("{} has fired, or was cancelled", name)};
  makeDue(transition, {});
}

namespace {

constexpr double latest = 100'000'000;  // seconds: three years, well inside what ticks can count

const Plan* planOf(const Process& process) { return static_cast<const Plan*>(process.scenario.get()); }

std::vector<Run*> runsOf(const Plan& plan) {
  std::vector<Run*> runs;
  for (const Ref<Activity>& instance : Activity::instancesOf(plan.shell->traits)) {
    if (auto* run = static_cast<Run*>(instance.get()); run->isUnderWay()) runs.push_back(run);
  }
  return runs;
}

Run& runCalled(const Machine& machine, const std::string& text) {
  const std::string name = text.starts_with("::") ? text : "::" + text;
  Run* newest = nullptr;
  bool isDefined = false;
  Suggester suggester(name);
  for (const Process* process : machine.program().processes) {
    if (!planOf(*process)) continue;
    suggester.consider(process->name);
    isDefined |= process->name == name;
    for (Run* run : runsOf(*planOf(*process))) {
      if (std::to_string(run->id()) == text) return *run;
      if (process->name == name && (!newest || run->id() > newest->id())) newest = run;
    }
  }
  if (newest) return *newest;
  if (isDefined) throw Refusal{Refusal::Kind::wrongState, name + " is not running"};
  throw Refusal{Refusal::Kind::unknown,
                fmt::format("no scenario is called \"{}\"{}", text, suggester.hint())};
}

}  // namespace
}  // namespace scenario

// One that a later definition has replaced is listed for as long as it runs.
std::vector<ScenarioStatus> describeScenarios(const Machine& machine) {
  std::vector<ScenarioStatus> all;
  for (const Process* process : machine.program().processes) {
    const scenario::Plan* plan = scenario::planOf(*process);
    if (!plan) continue;
    ScenarioStatus status{plan->outline};
    for (const scenario::Run* run : scenario::runsOf(*plan)) status.instances.push_back(run->status());
    if (!status.instances.empty() || machine.program().definition(process->name).callable == process)
      all.push_back(std::move(status));
  }
  return all;
}

void fireTrigger(Machine& machine, const std::string& scenario, const std::string& point) {
  scenario::runCalled(machine, scenario).fireTrigger(point);
}

void setScenarioSpeed(Machine& machine, const std::string& scenario, double speed) {
  if (!(speed >= 0 && speed <= limits::speed)) {
    throw Refusal{Refusal::Kind::badArgument,
                  fmt::format("a speed is a number from 0 to {}, not {}", limits::speed, speed)};
  }
  scenario::runCalled(machine, scenario).setSpeed(speed);
}

void moveScenario(Machine& machine, const std::string& scenario, double seconds) {
  if (seconds < 0 || seconds > scenario::latest) {
    throw Refusal{Refusal::Kind::badArgument,
                  fmt::format("a scenario's time is from 0 to {} s, not {}", scenario::latest, seconds)};
  }
  moveScenario(scenario::runCalled(machine, scenario), seconds);
}

bool moveScenario(Activity& inside, double seconds) {
  if (seconds > scenario::latest)
    fail("a scenario's time is from 0 to {} s, not {}", scenario::latest, seconds);
  for (Activity* activity = &inside; activity; activity = activity->parent()) {
    auto* run = dynamic_cast<scenario::Run*>(activity);
    if (!run) continue;
    if (!run->isUnderWay()) return false;
    run->goTo(toTicks(seconds));
    return true;
  }
  return false;
}

}  // namespace colla::engine
