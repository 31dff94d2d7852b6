// The antescofo:: commands, which a score and the host share.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/engine.hpp"

namespace colla::engine {

class Machine;

// From the host, between instants.
std::optional<Refusal> runCommand(Machine& machine, std::string_view name, const std::vector<Datum>& args);

// antescofo::NAME, or antescofo-mess, whose first argument is the name.
bool isCommandReceiver(std::string_view receiver);
// From a score. A refusal is a fault.
void runCommandMessage(Machine& machine, std::string_view receiver, std::vector<Datum> args);

// What to warn of at load: the command is unknown, or means nothing here.
std::optional<std::string> commandWarning(std::string_view name);

// Inside an instant.
std::optional<Refusal> setFromOutside(Machine& machine, std::string_view name, const Datum& value);
std::string withDollar(std::string_view name);

}  // namespace colla::engine
