#include "engine/analysis/paths.hpp"

#include <algorithm>
#include <queue>

#include "engine/interpreter/runtime/ticks.hpp"

namespace colla::engine::analysis {
namespace {

// The measure that is sought, then the other one to settle ties.
using Length = std::pair<Ticks, Ticks>;

// The best known way to each event, and to the end, which counts as one more.
class Ways {
 public:
  Ways(const Score& score, bool inSeconds)
      : events_(score.events), inSeconds_(inSeconds), length_(events_.size() + 1), from_(events_.size() + 1) {
    length_[0] = Length{};
  }

  // A jump back can lead to a short cut, so this is Dijkstra's search.
  Analysis::Path shortest() {
    using Entry = std::pair<Length, std::size_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
    open.emplace(Length{}, 0);
    while (open.top().second != events_.size()) {
      const Entry entry = open.top();
      open.pop();
      if (entry.first != length_[entry.second]) continue;
      for (const std::size_t next : waysOn(entry.second)) {
        if (improve(entry.second, next, std::less<>())) open.emplace(*length_[next], next);
      }
    }
    return path();
  }

  // Along the jumps forward only.
  Analysis::Path longest() {
    for (std::size_t event = 0; event < events_.size(); ++event) {
      for (const std::size_t next : waysOn(event)) {
        if (next > event) improve(event, next, std::greater<>());
      }
    }
    return path();
  }

 private:
  std::vector<std::size_t> waysOn(std::size_t event) const {
    std::vector<std::size_t> ways = events_[event].jumps;
    ways.push_back(event + 1);
    return ways;
  }

  Seconds secondsOf(std::size_t event) const {
    return events_[event].tempo.toSeconds(events_[event].duration);
  }

  template <typename Better>
  bool improve(std::size_t event, std::size_t next, Better better) {
    Length step{toTicks(events_[event].duration.count), toTicks(secondsOf(event).count())};
    if (inSeconds_) std::swap(step.first, step.second);
    const Length length{later(length_[event]->first, step.first), later(length_[event]->second, step.second)};
    if (length_[next] && !better(length, *length_[next])) return false;
    length_[next] = length;
    from_[next] = event;
    return true;
  }

  Analysis::Path path() const {
    Analysis::Path result;
    Ticks beats = 0;
    for (std::size_t next = events_.size(); next != 0; next = from_[next]) {
      const std::size_t event = from_[next];
      beats += toTicks(events_[event].duration.count);
      result.seconds += secondsOf(event);
      if (next != event + 1) result.jumps.push_back({event, next});
    }
    result.beats = {fromTicks(beats)};
    std::reverse(result.jumps.begin(), result.jumps.end());
    return result;
  }

  const std::vector<Event>& events_;
  bool inSeconds_;
  std::vector<std::optional<Length>> length_;
  std::vector<std::size_t> from_;
};

}  // namespace

Analysis::Paths findPaths(const Score& score) {
  Analysis::Paths paths{Ways(score, false).shortest(), Ways(score, true).shortest()};
  // The next event is always a way on, so every event can be reached and every jump back taken again.
  for (std::size_t from = 0; from < score.events.size(); ++from) {
    for (const std::size_t to : score.events[from].jumps) {
      if (to <= from) paths.repeats.push_back({from, to});
    }
  }
  if (paths.repeats.empty()) {
    paths.longest = Ways(score, false).longest();
    paths.slowest = Ways(score, true).longest();
  }
  return paths;
}

}  // namespace colla::engine::analysis
