// Numbers in brackets are those of the figure's equations. Where the figure is silent or the paper's
// prose says otherwise, this follows docs/composing/patterns.md.
#include "tests/patterns/oracle.hpp"

#include <algorithm>

namespace colla::oracle {
namespace {

using Kind = Atom::Kind;

// An environment and what is left of the stream.
struct Point {
  Environment rho;
  std::size_t index = 0;
  int used = 0;  // of the passage of time at `index`
  int updates = 0;

  int now() const { return rho.at("$NOW"); }
  bool isBefore(const Point& other) const {
    return std::pair(now(), updates) < std::pair(other.now(), other.updates);
  }
};
using Result = std::optional<Point>;  // unset for fail

Result earliest(const Result& a, const Result& b) { return !a || (b && b->isBefore(*a)) ? b : a; }

Point with(Point point, const std::string& name, int value) {
  if (!name.empty()) point.rho[name] = value;
  return point;
}

class Semantics {
 public:
  Semantics(const Pattern& pattern, const Stream& stream) : atoms_(pattern.atoms), stream_(stream) {}

  Point pass(Point point, int time) const {
    point.rho["$NOW"] += time;
    point.used += time;
    if (point.used < stream_[point.index].amount) return point;
    return {point.rho, point.index + 1, 0, point.updates};
  }

  // Past the head of the stream, whichever kind it is.
  Point next(const Point& point) const {
    const Item& head = stream_[point.index];
    if (head.variable.empty()) return pass(point, head.amount - point.used);
    return {with(point, head.variable, head.amount).rho, point.index + 1, 0, point.updates + 1};
  }

  // The branch on which atom `k` happens or begins here: the right side of each `min` in (7) to (9).
  // `update` is null as the atom is initiated.
  Result take(std::size_t k, const Point& here, const Item* update) const {
    const Atom& atom = atoms_[k];
    const Point begun = with(here, atom.start, here.now());
    if (atom.kind == Kind::event) {
      if (!update) return {};
      const Point bound = with(begun, atom.value, update->amount);
      return atom.guard(bound.rho) ? match(k + 1, bound) : Result();
    }
    const bool begins = (atom.kind == Kind::noEvent && !update) || atom.guard(begun.rho);
    return begins ? hold(k, atom.during, begun) : Result();
  }

  int quietUntil = 0;

 private:
  Result match(std::size_t k, const Point& here) const {
    if (k == atoms_.size()) return here.now() >= quietUntil ? Result(here) : Result();  // (1)
    const Scope scope = atoms_[k].before.value_or(Scope{atoms_[k].kind == Kind::event ? 1 : 0, true});
    return earliest(take(k, here, nullptr), search(k, scope, here));
  }

  // M
  Result search(std::size_t k, Scope scope, const Point& here) const {
    if (here.index == stream_.size() || scope.amount == 0) return {};  // (2), (5)
    const Item& head = stream_[here.index];
    if (head.variable.empty()) {
      if (scope.counts) return search(k, scope, next(here));  // (6)
      const int time = head.amount - here.used;
      return scope.amount <= time ? Result()
                                  : search(k, {scope.amount - time, false}, next(here));  // (4), (8)
    }
    if (!atoms_[k].watched.contains(head.variable)) return search(k, scope, next(here));  // (3)
    if (scope.counts) --scope.amount;
    return earliest(take(k, next(here), &head), search(k, scope, next(here)));  // (7), (9)
  }

  // MS. A NoEvent is a State whose guard is turned round.
  Result hold(std::size_t k, std::optional<int> during, const Point& here) const {
    const Atom& atom = atoms_[k];
    const auto leave = [&](const Point& end) { return match(k + 1, with(end, atom.stop, end.now())); };
    if (during == 0) return leave(here);
    if (here.index == stream_.size()) return {};  // (10)
    const Item& head = stream_[here.index];
    if (head.variable.empty()) {
      if (!during) return hold(k, during, next(here));  // (11)
      const int time = std::min(*during, head.amount - here.used);
      return hold(k, *during - time, pass(here, time));  // (12)
    }
    const Point after = next(here);
    if (!atom.watched.contains(head.variable)) return hold(k, during, after);  // (10)
    if (atom.guard(after.rho) == (atom.kind == Kind::state)) return hold(k, during, after);
    return during ? Result() : leave(after);  // (12), (11)
  }

  const std::vector<Atom>& atoms_;
  const Stream& stream_;
};

}  // namespace

std::vector<Environment> matches(const Pattern& pattern, const Environment& initial, const Stream& stream) {
  Semantics semantics(pattern, stream);
  Point point{initial};
  point.rho["$NOW"] = 0;
  std::vector<std::pair<Point, const Item*>> starts{{point, nullptr}};
  for (const Item& item : stream) {
    point = semantics.next(point);
    if (pattern.atoms[0].watched.contains(item.variable)) starts.emplace_back(point, &item);
  }

  // Each start gives its earliest match outside the refractory periods of the matches before it.
  std::vector<Result> results(starts.size());
  std::transform(starts.begin(), starts.end(), results.begin(),
                 [&](const auto& start) { return semantics.take(0, start.first, start.second); });
  std::vector<Environment> found;
  while (true) {
    const auto first = std::min_element(results.begin(), results.end(), [](const Result& a, const Result& b) {
      return a && (!b || a->isBefore(*b));
    });
    if (!*first) return found;
    found.push_back((*first)->rho);
    semantics.quietUntil = (*first)->now() + pattern.refractory;
    first->reset();
    for (std::size_t i = 0; i < starts.size(); ++i) {
      if (results[i] && results[i]->now() < semantics.quietUntil)
        results[i] = semantics.take(0, starts[i].first, starts[i].second);
    }
  }
}

}  // namespace colla::oracle
