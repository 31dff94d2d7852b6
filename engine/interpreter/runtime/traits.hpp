// What every compound action may have besides its body: labels, attributes and end clauses.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "engine/interpreter/runtime/expression.hpp"
#include "engine/interpreter/runtime/timing.hpp"
#include "engine/interpreter/runtime/variable.hpp"

namespace colla::engine {

class Activity;
struct Block;
struct Name;
struct Strategy;

// An expression that is evaluated again whenever one of its variables is assigned.
struct Watched {
  ExpressionPtr expression;
  std::vector<VariableRef> variables;
};

struct Traits {
  // The rarer attributes, apart so that a plain group stays small.
  struct Extras {
    Extras();
    ~Extras();

    Watched tempo;
    std::unique_ptr<Strategy> strategy;
    std::optional<Duration> latency;
    std::unique_ptr<Block> onAbort;
    std::vector<ExpressionPtr> until;
    std::vector<Duration> during;  // in time
    ExpressionPtr count;           // during [n#]
  };

  Span span;
  std::uint64_t rank = 0;
  std::vector<Name*> labels;
  Sync sync = Sync::inherited;
  Reach reach = Reach::inherited;
  std::optional<bool> progressive;
  bool exclusive = false;
  bool abortsInstances = true;  // false where @exclusive is about the bodies that the action launches
  bool immediate = false;
  bool persistent = false;
  std::unique_ptr<Extras> extras;

  // The newest live instance. Each links to the one before.
  mutable Activity* newest = nullptr;
};

}  // namespace colla::engine
