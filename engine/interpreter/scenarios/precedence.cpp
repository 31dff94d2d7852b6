#include "engine/interpreter/scenarios/precedence.hpp"

#include <algorithm>

namespace colla::engine::scenario {

Precedence::Precedence(const Constraints& constraints) : nodes_(constraints.points.size()) {
  std::vector<std::vector<Index>> leaders(nodes_.size());
  std::vector<std::vector<const Constraints::Relation*>> awaited(nodes_.size());
  std::vector<std::vector<Index>> followers(nodes_.size());
  std::vector<Index> waiting(nodes_.size());
  for (const Constraints::Relation& relation : constraints.relations) {
    if (relation.leads) leaders[relation.to].push_back(relation.from);
    awaited[relation.to].push_back(&relation);
    followers[relation.from].push_back(relation.to);
    ++waiting[relation.to];
  }
  order_.push_back(0);
  for (std::size_t i = 0; i < order_.size(); ++i) {
    const Index point = order_[i];
    nodes_[point].place = i;
    gatherTurns(point, constraints.points[point], leaders[point]);
    link(point, constraints, leaders[point], awaited[point]);
    for (const Index next : followers[point]) {
      if (--waiting[next] == 0) order_.push_back(next);
    }
  }
  if (order_.size() == nodes_.size()) number();
}

void Precedence::gatherTurns(Index index, const Constraints::Point& point,
                             const std::vector<Index>& leaders) {
  constexpr std::size_t most = 32;  // turns kept; forgetting one can only make windows narrower
  std::set<Turn> turns = leaders.empty() ? std::set<Turn>() : nodes_[leaders[0]].turns;
  for (const Index leader : leaders)
    std::erase_if(turns, [&](const Turn& turn) { return !nodes_[leader].turns.contains(turn); });
  turns.insert(nodes_[point.needs].turns.begin(), nodes_[point.needs].turns.end());
  for (const Index choice : point.choices) turns.emplace(choice, index);
  while (turns.size() > most) turns.erase(turns.begin());
  nodes_[index].turns = std::move(turns);
}

void Precedence::link(Index index, const Constraints& constraints, const std::vector<Index>& leaders,
                      const std::vector<const Constraints::Relation*>& awaited) {
  const Constraints::Point& point = constraints.points[index];
  // A point in some other box may be cut short.
  const auto isNear = [&](Index other) {
    const Index home = constraints.points[other].home;
    return home == 0 || home == point.home || other == point.needs;
  };
  std::set<Index> fates;
  for (const Index leader : leaders) fates.insert(isNear(leader) ? nodes_[leader].fate : index);
  Node& node = nodes_[index];
  const bool isInherited = point.choices.empty() && (fates.size() == 1 || fates.contains(0));
  node.fate = isInherited ? *fates.begin() : index;

  for (const Constraints::Relation* relation : awaited) {
    const Index other = relation->from;
    Node& before = nodes_[other];
    const bool isNeeded = other == point.needs || (leaders.size() == 1 && leaders[0] == other);
    if (!isNeeded && !(isNear(other) && (before.fate == 0 || before.fate == node.fate))) continue;
    before.sure.push_back(relation);
    if (before.depth < node.depth) continue;
    node.parent = other;
    node.depth = before.depth + 1;
  }
}

void Precedence::number() {
  for (std::size_t i = order_.size() - 1; i > 0; --i)
    nodes_[nodes_[order_[i]].parent].size += nodes_[order_[i]].size;
  std::vector<Index> given(nodes_.size(), 1);
  for (std::size_t i = 1; i < order_.size(); ++i) {
    Node& node = nodes_[order_[i]];
    node.first = nodes_[node.parent].first + given[node.parent];
    given[node.parent] += node.size;
  }
  isNumbered_ = true;
}

bool Precedence::exclude(Index a, Index b) const {
  const std::set<Turn>& others = nodes_[b].turns;
  return std::any_of(nodes_[a].turns.begin(), nodes_[a].turns.end(), [&others](const Turn& turn) {
    const auto other = others.lower_bound({turn.first, 0});
    return other != others.end() && other->first == turn.first && !others.contains(turn);
  });
}

bool Precedence::follows(Index late, Index early, Ticks length, Horizon& horizon) const {
  constexpr std::size_t most = 2000;  // relations walked from one point: more prunes wider meshes, and costs
  if (!isNumbered_) return false;
  const Node& top = nodes_[early];
  const Node& node = nodes_[late];
  if (length == 0 && node.first >= top.first && node.first < top.first + top.size) return true;
  if (node.place <= top.place) return false;

  horizon.waits.emplace(top.place, 0);
  for (auto next = horizon.waits.lower_bound(horizon.explored);
       next != horizon.waits.end() && next->first < node.place && horizon.effort < most; ++next) {
    horizon.explored = next->first + 1;
    for (const Constraints::Relation* relation : nodes_[order_[next->first]].sure) {
      const bool counts = Measure{relation->box, relation->min.inSeconds} == horizon.measure;
      Ticks& wait = horizon.waits[nodes_[relation->to].place];
      wait = std::max(wait, later(next->second, counts ? relation->min.ticks : 0));
      if (++horizon.effort == most) break;
    }
  }
  const auto found = horizon.waits.find(node.place);
  return found != horizon.waits.end() && found->second >= length;
}

}  // namespace colla::engine::scenario
