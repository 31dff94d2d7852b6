// What the rest of the engine asks of scenarios.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/scenario.hpp"

namespace colla::engine {

namespace ast {
struct Process;
}

class Activity;
struct Block;
class Compiler;
struct Compound;
class Machine;

// `shell` has the scenario's attributes, parameters and locals.
std::unique_ptr<Compound> compileScenario(Compiler& compiler, const ast::Process& written, Block& shell);

std::vector<ScenarioStatus> describeScenarios(const Machine& machine);

// `scenario` is a name, for its newest instance, or an instance's id. These throw Refusal.
void fireTrigger(Machine& machine, const std::string& scenario, const std::string& point);
void setScenarioSpeed(Machine& machine, const std::string& scenario, double speed);
void moveScenario(Machine& machine, const std::string& scenario, double seconds);
// False unless `inside` is a running scenario, or an action in one.
bool moveScenario(Activity& inside, double seconds);

}  // namespace colla::engine
