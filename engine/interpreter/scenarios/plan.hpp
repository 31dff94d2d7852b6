// A scenario, compiled. Its boxes and points are numbered across all levels. Box 0 is the scenario itself,
// and point 0 is its start.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <unordered_map>

#include "engine/interpreter/actions/sequence.hpp"
#include "engine/interpreter/runtime/program.hpp"
#include "engine/interpreter/scenarios/network.hpp"
#include "engine/scenario.hpp"

namespace colla::engine::scenario {

struct Plan final : Compound {
  struct Box {
    std::string name;
    Index parent = 0;
    Index start = 0;
    Index end = 0;
    Index pace = 0;              // the nearest box with a speed of its own, which may be this one
    std::vector<Index> members;  // its named points, and the starts and ends of its boxes
    Traits traits;               // with `ending` as the abort handler
    Layout layout;
    std::unique_ptr<Block> body;
    Watched speed;
    bool rigid = false;
    ExpressionPtr ready;
  };

  struct Point {
    enum class Kind : std::uint8_t { start, end, named };

    std::string name;
    Kind kind = Kind::named;
    Index box = 0;  // that it starts, ends or lies in
    Span span;
    std::uint64_t rank = 0;
    std::unique_ptr<Block> body;
    Watched condition;
    Index conditionBox = 0;  // whose variables the condition sees
    bool immediate = false;
  };

  // Goes with the relation of the same number in `constraints`.
  struct Source {
    enum class Kind : std::uint8_t { written, length, withParent, inParent };

    Kind kind = Kind::written;
    Span span;
    ExpressionPtr min;  // these two, when they are computed at the call
    ExpressionPtr max;
    Unit minUnit = Unit::beats;
    Unit maxUnit = Unit::beats;
    bool exact = false;
  };

  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;
  // Throws a Fault that names the relations in a contradiction, at the last of them.
  std::shared_ptr<const Network> solve(const Constraints& measured, const Program& program) const;
  // `network`, or else one with the lengths that the running action gives.
  std::shared_ptr<const Network> networkFor(Machine& machine) const;

  const Block* shell = nullptr;
  std::deque<Box> boxes;
  std::deque<Point> points;
  std::unordered_map<std::string, Index> pointsByName;
  std::vector<std::vector<Index>> choices;
  Constraints constraints;
  std::vector<Source> sources;
  std::shared_ptr<const Network> network;  // null when some length is computed
  std::shared_ptr<const ScenarioOutline> outline;
};

}  // namespace colla::engine::scenario
