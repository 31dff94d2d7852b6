// The listener's commands, such as `tune 442`, and the settings that they change.
#pragma once

#include <optional>
#include <string>

#include "engine/record.hpp"
#include "listener/settings.hpp"

namespace colla::follower {

// Returns a warning, and leaves the settings as they were, when it cannot do as the command says.
std::optional<std::string> applyCommand(const engine::record::ListenerSetting& command,
                                        listener::Settings& settings);

// For Follower::obey: the accompaniment strikes this MIDI pitch during a rest.
engine::Record echoOf(double pitch);
// The pitch, if it is such a command.
std::optional<double> echoIn(const engine::record::ListenerSetting& command);

}  // namespace colla::follower
