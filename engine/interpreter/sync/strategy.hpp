// @loose, @tight, @target, @sync, @conservative and @progressive: which clock an action runs on.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/interpreter/runtime/traits.hpp"

namespace colla::engine {

class Compiler;

// The arguments of those attributes.
struct Strategy {
  std::string leader;               // the variable of @sync
  std::vector<std::string> events;  // labels
  ExpressionPtr period;             // period %% offset
  ExpressionPtr offset;
  Duration horizon;
};

// Makes the strategy if there is none yet.
void addToStrategy(Compiler& compiler, std::unique_ptr<Strategy>& strategy, const ast::Attribute& attribute);

// Moves the timing that an action has inherited to the clock that its attributes ask for.
void synchronise(Machine& machine, const Traits& traits, Timing& timing);

}  // namespace colla::engine
