// What the flags of `serve` and `follow` say to the listener.
#pragma once

#include <optional>
#include <vector>

#include "engine/record.hpp"

namespace colla::follower {

struct ListeningOptions {
  bool writtenJumpsOnly = false;
  std::optional<double> tuning;  // A4, in Hz
  bool tuningLocked = false;
  std::optional<double> transposition;  // semitones
};

// They go through the engine as a score's own commands would, so that the log has them.
inline std::vector<engine::record::ListenerSetting> commandsFor(const ListeningOptions& options) {
  std::vector<engine::record::ListenerSetting> commands;
  if (options.writtenJumpsOnly) commands.push_back({"recovery", {{false}}});
  if (options.tuning) commands.push_back({"tune", {{*options.tuning}}});
  if (options.tuningLocked) commands.push_back({"tunelock", {{true}}});
  if (options.transposition) commands.push_back({"transposition", {{*options.transposition}}});
  return commands;
}

}  // namespace colla::follower
