// Follows a recording offline: causally, on one thread, as fast as it can.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/engine.hpp"
#include "server/follower/follower.hpp"

namespace colla::follower {

struct FileOptions {
  std::optional<int> channel;  // of an audio file, from 0; unset: the mean of all
  // How long pending actions may run on after the file ends, since a loop may never stop.
  engine::Seconds tail{60};
  // If set, is called with the engine's time after the start and after each step, outside any call
  // of the engine's, so that the host can carry out records such as LoadScore.
  std::function<void(engine::Seconds now)> afterStep;
  // If set, gives Detection::lead for an event that began `age` ago.
  std::function<engine::Seconds(engine::Seconds age)> lead;
  // If set, is asked when the file ends. True has the listener go on through the rests that come next.
  std::function<bool()> playsOn;
};

// Loads the engine's score into the follower, starts the engine at time 0 and plays the audio or
// MIDI file through both. The engine's time is the amount of the file consumed.
//
// The engine's host must give every record to Follower::obey as it is emitted, and call
// Follower::load on a ScoreChange. Throws media::MediaError: before the start when the file cannot
// be opened, and after following what there is of it when it is truncated.
void followFile(engine::Engine& engine, Follower& follower, const std::string& path,
                const FileOptions& options = {});

}  // namespace colla::follower
