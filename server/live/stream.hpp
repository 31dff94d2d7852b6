// The one numbered stream of everything that happens. Clients are views of it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <variant>
#include <vector>

#include "engine/record.hpp"
#include "engine/score.hpp"
#include "server/follower/follower.hpp"
#include "server/io/inputs/input_spec.hpp"

namespace colla::server {

// A fault that lasts, for the operator. An empty text ends the alarm of that key.
struct Alarm {
  std::string key;
  std::string text;
};

// What a part is given in place of the whole EngineService, if it only has news. Any thread may call them.
using ReportRecord = std::function<void(engine::Record::Body body)>;
using RaiseAlarm = std::function<void(Alarm alarm)>;

struct Entry {
  // A score follows the ScoreChange record that announces it; an InputSpec is the input now in use.
  using Body =
      std::variant<engine::Record, std::shared_ptr<const engine::Score>, InputSpec, follower::Reading, Alarm>;

  std::uint64_t seq = 0;
  engine::Seconds time{};  // server time
  Body body;
};

// The engine counts a batch as backlog for as long as anyone holds it.
using Batch = std::shared_ptr<const std::vector<Entry>>;
// Called on the engine's strand, so it must only pass the batch on.
using StreamReader = std::function<void(const Batch&)>;

}  // namespace colla::server
