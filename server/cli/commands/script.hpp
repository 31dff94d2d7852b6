// The script of `colla play --script`: the outside world, one JSON step a line.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "engine/engine.hpp"

namespace colla::server {

struct ScriptStep {
  struct Set {
    std::string name;
    engine::Datum value;
  };
  struct Command {
    std::string name;
    std::vector<engine::Datum> args;
  };

  std::string where;  // "steps.jsonl:3"
  engine::Seconds time{};
  std::variant<engine::Detection, Set, Command> action;
};

// Throws Failure, with the line and the cause.
std::vector<ScriptStep> parseScript(const std::string& name, std::string_view text);

// Returns why the step was refused, if it was.
std::optional<std::string> perform(const ScriptStep& step, engine::Engine& engine);

}  // namespace colla::server
