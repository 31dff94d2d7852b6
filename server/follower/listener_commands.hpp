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

// The listener's settings, for a thread that may not ask the listener. It must be given every command that
// the listener is given, and refuses the same ones.
class SettingsMirror {
 public:
  // False if the command is refused.
  bool take(const engine::record::ListenerSetting& command) { return !applyCommand(command, settings_); }

  bool detecting() const { return settings_.detecting; }
  double tuning() const { return settings_.tuning; }  // A4, in Hz
  bool tuningLocked() const { return settings_.fixedTuning; }
  double transposition() const { return settings_.transposition; }  // semitones

 private:
  listener::Settings settings_;
};

// For Follower::obey: the accompaniment strikes this MIDI pitch during a rest.
engine::Record echoOf(double pitch);
// The pitch, if it is such a command.
std::optional<double> echoIn(const engine::record::ListenerSetting& command);

}  // namespace colla::follower
