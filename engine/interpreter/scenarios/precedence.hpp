// What can be told of two points from the shape of the relations alone. Each answer may miss a case, but
// a yes is sure.
#pragma once

#include <map>
#include <set>

#include "engine/interpreter/scenarios/network.hpp"

namespace colla::engine::scenario {

class Precedence {
 public:
  // The longest waits from one point to those after it, found only as far as they are asked for.
  struct Horizon {
    Measure measure;
    std::map<Index, Ticks> waits;  // by place in the order
    Index explored = 0;            // the places before this one
    std::size_t effort = 0;
  };

  explicit Precedence(const Constraints& constraints);

  // They lie on different branches of a choice.
  bool exclude(Index a, Index b) const;
  // Whether `late` waits for `early` by at least `length`, through points that are not cancelled without it.
  // `horizon` is kept between the questions about one `early` in one measure.
  bool follows(Index late, Index early, Ticks length, Horizon& horizon) const;

 private:
  using Turn = std::pair<Index, Index>;  // a choice, and the point that wins it

  struct Node {
    std::set<Turn> turns;  // that choices must take for it to fire
    Index fate = 0;        // the point with which it is cancelled; 0 when it never is
    // The relations out of it whose ends cannot fire if it is cancelled.
    std::vector<const Constraints::Relation*> sure;
    Index place = 0;  // in an order that all relations keep to
    // Its parent in a tree of those relations, where its descendants are numbered from `first` on.
    Index parent = 0;
    Index depth = 0;
    Index first = 0;
    Index size = 1;
  };

  void gatherTurns(Index index, const Constraints::Point& point, const std::vector<Index>& leaders);
  void link(Index index, const Constraints& constraints, const std::vector<Index>& leaders,
            const std::vector<const Constraints::Relation*>& awaited);
  void number();

  std::vector<Node> nodes_;
  std::vector<Index> order_;
  bool isNumbered_ = false;  // not when the relations make a circle
};

}  // namespace colla::engine::scenario
