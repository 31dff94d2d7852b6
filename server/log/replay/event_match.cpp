// The cheapest alignment of the two lists of events, within a band around the diagonal.
#include "server/log/replay/event_match.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string>

namespace colla::server::log {
namespace {

// Cells of the table, a byte each: how far two very long scores may drift apart, against memory.
constexpr std::size_t cells = 64 << 20;

// The differences add up to less than two gaps, so an event that was changed is not taken for a new one.
constexpr int gapCost = 5;
constexpr int pitchCost = 5;
constexpr int minorCost = 1;
constexpr int labelGain = 20;

// Hashes.
struct Traits {
  std::size_t pitches = 0;
  std::size_t duration = 0;
  std::size_t labels = 0;  // 0 for none
  std::size_t actions = 0;

  bool operator==(const Traits&) const = default;
};

std::vector<Traits> traitsOf(const engine::Score& score) {
  const auto mix = [](std::size_t& sum, const auto& value) {
    sum = sum * 1'000'003 + std::hash<std::decay_t<decltype(value)>>()(value) + 1;
  };
  std::vector<Traits> all;
  all.reserve(score.events.size());
  for (const engine::Event& event : score.events) {
    Traits& traits = all.emplace_back();
    mix(traits.pitches, static_cast<int>(event.kind));
    for (const engine::PitchGroup& group : event.groups) {
      for (const engine::Pitch& pitch : group.pitches) mix(traits.pitches, pitch.cents);
    }
    mix(traits.duration, event.duration.count);
    for (const std::string& label : event.labels) mix(traits.labels, label);
    for (const engine::ActionOutline& action : event.actions) mix(traits.actions, action.name);
  }
  return all;
}

int costOf(const Traits& a, const Traits& b) {
  return (a.pitches != b.pitches ? pitchCost : 0) + (a.duration != b.duration ? minorCost : 0) +
         (a.actions != b.actions ? minorCost : 0) + (a.labels != b.labels ? minorCost : 0) -
         (a.labels != 0 && a.labels == b.labels ? labelGain : 0);
}

// Calls `pair` with the indices of each two that match.
void align(std::span<const Traits> a, std::span<const Traits> b,
           const std::function<void(std::size_t, std::size_t)>& pair) {
  if (a.empty() || b.empty()) return;
  enum Move : std::uint8_t { both, removed, added };
  constexpr std::int64_t far = std::numeric_limits<std::int64_t>::max() / 2;
  const std::size_t width = std::min(b.size() + 1, std::max(cells / a.size(), 2 * (b.size() / a.size()) + 8));
  const auto firstOf = [&](std::size_t row) {
    const std::size_t middle = row * b.size() / a.size();
    return std::min(middle - std::min(middle, width / 2), b.size() + 1 - width);
  };

  std::vector<Move> moves((a.size() + 1) * width, added);
  std::vector<std::int64_t> above(width);
  std::vector<std::int64_t> here(width);
  for (std::size_t j = 0; j < width; ++j) above[j] = static_cast<std::int64_t>(j) * gapCost;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    const std::size_t first = firstOf(i);
    const std::size_t firstAbove = firstOf(i - 1);
    const auto up = [&](std::size_t j) { return j - firstAbove < width ? above[j - firstAbove] : far; };
    for (std::size_t k = 0; k < width; ++k) {
      const std::size_t j = first + k;
      const std::int64_t ifBoth = j > 0 ? up(j - 1) + costOf(a[i - 1], b[j - 1]) : far;
      const std::int64_t ifRemoved = up(j) + gapCost;
      here[k] = std::min({ifBoth, ifRemoved, k > 0 ? here[k - 1] + gapCost : far});
      moves[i * width + k] = here[k] == ifRemoved ? removed : here[k] == ifBoth ? both : added;
      if (k > 0 && here[k] == here[k - 1] + gapCost) moves[i * width + k] = added;
    }
    std::swap(above, here);
  }

  for (std::size_t i = a.size(), j = b.size(); i > 0 && j > 0;) {
    const Move move = moves[i * width + j - firstOf(i)];
    if (move == both) pair(i - 1, j - 1);
    i -= move == added ? 0 : 1;
    j -= move == removed ? 0 : 1;
  }
}

}  // namespace

std::vector<std::optional<std::size_t>> matchEvents(const engine::Score& before, const engine::Score& after) {
  const std::vector<Traits> a = traitsOf(before);
  const std::vector<Traits> b = traitsOf(after);
  std::vector<std::optional<std::size_t>> match(a.size());
  const std::size_t most = std::min(a.size(), b.size());
  std::size_t head = 0;
  for (; head < most && a[head] == b[head]; ++head) match[head] = head;
  std::size_t tail = 0;
  for (; head + tail < most && a[a.size() - 1 - tail] == b[b.size() - 1 - tail]; ++tail) {
    match[a.size() - 1 - tail] = b.size() - 1 - tail;
  }
  align(std::span(a).subspan(head, a.size() - head - tail),
        std::span(b).subspan(head, b.size() - head - tail),
        [&](std::size_t i, std::size_t j) { match[head + i] = head + j; });
  return match;
}

}  // namespace colla::server::log
