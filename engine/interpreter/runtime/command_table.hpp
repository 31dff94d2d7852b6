// What each command takes and does. To add one, add its entry in one of the two tables.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/engine.hpp"

namespace colla::engine {

class Machine;

struct Command {
  // The arguments, as `takes` describes them: strings, floats and booleans.
  struct Call {
    Machine& machine;
    std::string_view name;
    std::vector<Datum> args;
    std::string where;      // in the score, if it came from one
    bool evaluated = true;  // unless it came from the score's own text

    const std::string& text(std::size_t i) const { return std::get<std::string>(args[i].value); }
    double number(std::size_t i) const { return std::get<double>(args[i].value); }
    bool flag(std::size_t i) const { return std::get<bool>(args[i].value); }
  };

  // Several, with spaces between, where commands differ only in name.
  std::string_view names;
  // A letter for each argument: s a string, n a number, b on or off, v any value. Capitals may be
  // left out, and a final + repeats the one before.
  std::string_view takes;
  // Throws Refusal.
  void (*run)(const Call& call);
};

// These run between instants.
std::span<const Command> transportCommands();
// These run inside one.
std::span<const Command> settingCommands();

}  // namespace colla::engine
