// The events of a score: their positions, tempi, labels and jumps. Their actions are compiled elsewhere.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/interpreter/compile/constants.hpp"

namespace colla::engine {

class Events {
 public:
  explicit Events(Compiler& compiler) : compiler_(compiler), constants_(compiler) {}

  // Takes all from `written` but its actions.
  void add(ast::Event& written);
  // After the last one.
  Score finish(const ast::Score& written);

 private:
  struct Jumps {
    std::size_t from = 0;
    std::vector<ast::Label> targets;
    std::vector<ast::Label> targetsOrLabels;
  };

  void apply(const std::vector<ast::Setting>& settings, Event& event);
  Beats lengthOf(const ast::Duration& written, Tempo tempo);
  void resolveJumps();

  Compiler& compiler_;
  Constants constants_;
  std::deque<Event> events_;
  std::vector<Jumps> jumps_;
  Ticks position_ = 0;

  // The score statements in force.
  Tempo tempo_;
  std::optional<double> variance_;
  double transposition_ = 0;
};

}  // namespace colla::engine
