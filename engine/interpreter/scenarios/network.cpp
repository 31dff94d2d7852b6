// The relations are a simple temporal network, in which an edge says date(to) - date(from) <= weight. A
// minimum is an edge back in time, a wait; a maximum is one forward, a deadline. Such a network can be run
// by local propagation once each deadline followed by a wait has been summed into one edge (Morris, 2014).
// That adds nothing to a chain, where all-pairs shortest paths would add an edge for each pair of points.
#include "engine/interpreter/scenarios/network.hpp"

#include <algorithm>
#include <queue>
#include <set>
#include <unordered_map>

#include "engine/interpreter/scenarios/precedence.hpp"
#include "engine/limits.hpp"

namespace colla::engine::scenario {
namespace {

constexpr Index none = ~Index{0};

struct Edge {
  Index from = 0;
  Index to = 0;
  Ticks weight = 0;
  Measure measure;
  bool waits = false;
  Index relation = none;  // unless it is the sum of these two edges
  Index first = none;
  Index second = none;
};

class Tightener {
 public:
  explicit Tightener(const Constraints& constraints)
      : constraints_(constraints),
        precedence_(constraints),
        waitsFor_(constraints.points.size()),
        deadlinesOf_(constraints.points.size()),
        states_(constraints.points.size()) {
    for (Index i = 0; i < constraints.relations.size(); ++i) {
      const Constraints::Relation& one = constraints.relations[i];
      waitsFor_[one.from].push_back(
          add({one.to, one.from, -one.min.ticks, {one.box, one.min.inSeconds}, true, i}));
      if (one.max.ticks == never) continue;
      deadlinesOf_[one.to].push_back(
          add({one.from, one.to, one.max.ticks, {one.box, one.max.inSeconds}, false, i}));
    }
    for (Index edge = 0; edge < edges_.size(); ++edge) kept_.push_back(edge);
  }

  Network run() {
    for (Index point = 0; point < states_.size(); ++point) {
      if (states_[point] == State::fresh) open(point);
      while (!searches_.empty()) advance();
    }
    return network();
  }

 private:
  enum class State : std::uint8_t { fresh, open, closed };
  using Entry = std::pair<Ticks, Index>;  // a weight and its edge

  // Dijkstra's search for the edges into one point, back along deadlines for as long as the sum is a wait.
  struct Search {
    Index point = 0;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::unordered_map<std::uint64_t, Index> best;          // by the edge's start and measure
    std::map<std::uint64_t, Precedence::Horizon> horizons;  // by measure
  };

  static std::uint64_t keyOf(Index point, Measure measure) {
    return (std::uint64_t{point} << 32) + std::uint64_t{measure.box} * 2 + (measure.inSeconds ? 1 : 0);
  }
  static std::uint64_t keyOf(const Edge& edge) { return keyOf(edge.from, edge.measure); }

  Index add(Edge edge) {
    if (edge.weight == 0) edge.measure = {};
    edges_.push_back(edge);
    return edges_.size() - 1;
  }

  void open(Index point) {
    states_[point] = State::open;
    Search& search = searches_.emplace_back(Search{point});
    for (const Index edge : waitsFor_[point]) offer(search, edge);
  }

  bool improves(const Search& search, const Edge& edge) const {
    const auto best = search.best.find(keyOf(edge));
    return best == search.best.end() || edge.weight < edges_[best->second].weight;
  }

  void offer(Search& search, Index edge) {
    if (!improves(search, edges_[edge])) return;
    search.best[keyOf(edges_[edge])] = edge;
    search.queue.emplace(edges_[edge].weight, edge);
  }

  // A search needs all the deadlines of a point that it passes, so that point's own search goes first.
  void advance() {
    Search& search = searches_.back();
    if (search.queue.empty()) {
      states_[search.point] = State::closed;
      return searches_.pop_back();
    }
    const Index index = search.queue.top().second;
    const Edge edge = edges_[index];
    if (search.best[keyOf(edge)] != index) return search.queue.pop();
    if (edge.waits && states_[edge.from] == State::open) refuse(edge.from);
    if (edge.waits && states_[edge.from] == State::fresh) return open(edge.from);

    search.queue.pop();
    if (edge.relation == none) kept_.push_back(index);
    if (!edge.waits) return deadlinesOf_[edge.to].push_back(index);
    for (const Index deadline : deadlinesOf_[edge.from]) extend(search, deadline, index);
  }

  void extend(Search& search, Index first, Index second) {
    constexpr std::size_t triesPerBound = 50;  // more lets denser meshes load, and refuses the rest later
    if (edges_.size() > limits::impliedBounds || ++tried_ > triesPerBound * limits::impliedBounds)
      throw TooIntricate{};
    const Edge deadline = edges_[first];
    const Edge wait = edges_[second];
    // Of a wait in another measure, all that is known is that it is not negative.
    const bool adds = deadline.weight == 0 || deadline.measure == wait.measure;
    const Ticks weight = adds ? deadline.weight + wait.weight : deadline.weight;
    const Measure measure = adds ? wait.measure : deadline.measure;
    Edge sum{deadline.from, wait.to, weight, measure, weight < 0, none, first, second};
    if (weight == 0) sum.measure = {};
    if (!improves(search, sum) || precedence_.exclude(sum.from, sum.to)) return;
    // What the written waits say already would only lead searches through all the rest of the scenario.
    if (sum.from == sum.to && weight >= 0) return;
    Precedence::Horizon& horizon = search.horizons[keyOf(0, measure)];
    horizon.measure = measure;
    if (precedence_.follows(sum.from, sum.to, std::max<Ticks>(-weight, 0), horizon)) return;
    offer(search, add(sum));
  }

  // The waits at which the searches stand, from that of `point` on, close a circle.
  [[noreturn]] void refuse(Index point) const {
    std::vector<Index> pending;
    for (auto search = searches_.rbegin(); pending.empty() || edges_[pending.back()].to != point; ++search)
      pending.push_back(search->queue.top().second);
    const bool isCircle =
        std::all_of(pending.begin(), pending.end(), [this](Index edge) { return edges_[edge].weight == 0; });
    std::set<Index> relations;
    std::vector<bool> seen(edges_.size());
    while (!pending.empty()) {
      const Index index = pending.back();
      pending.pop_back();
      if (seen[index]) continue;
      seen[index] = true;
      const Edge& edge = edges_[index];
      if (edge.relation == none) {
        pending.insert(pending.end(), {edge.first, edge.second});
      } else {
        relations.insert(edge.relation);
      }
    }
    throw Contradiction{{relations.begin(), relations.end()}, isCircle};
  }

  // A point with no trigger fires as early as it can, so its deadlines serve only to tell that two measures
  // have come to disagree.
  Network network() const {
    const auto isTimed = [](const Edge& edge) { return edge.weight != 0; };
    const auto sample = std::find_if(edges_.begin(), edges_.end(), isTimed);
    const bool isMixed = std::any_of(sample, edges_.end(), [&](const Edge& edge) {
      return isTimed(edge) && edge.measure != sample->measure;
    });
    Network result;
    result.leaving.resize(states_.size());
    result.entering.resize(states_.size());
    for (const Index index : kept_) {
      const Edge& edge = edges_[index];
      if (!edge.waits && !isMixed && !constraints_.points[edge.to].hasTrigger) continue;
      const bool leads = edge.relation != none && constraints_.relations[edge.relation].leads;
      const Network::Arc arc =
          edge.waits ? Network::Arc{edge.to, edge.from, -edge.weight, edge.measure, false, leads}
                     : Network::Arc{edge.from, edge.to, edge.weight, edge.measure, true};
      result.leaving[arc.from].push_back(result.arcs.size());
      result.entering[arc.to].push_back(result.arcs.size());
      result.arcs.push_back(arc);
    }
    return result;
  }

  const Constraints& constraints_;
  Precedence precedence_;
  std::vector<Edge> edges_;
  std::vector<Index> kept_;
  std::vector<std::vector<Index>> waitsFor_;  // both by the edge's `to`
  std::vector<std::vector<Index>> deadlinesOf_;
  std::vector<State> states_;
  std::vector<Search> searches_;
  std::size_t tried_ = 0;
};

}  // namespace

Network tighten(const Constraints& constraints) { return Tightener(constraints).run(); }

}  // namespace colla::engine::scenario
