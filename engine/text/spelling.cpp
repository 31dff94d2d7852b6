#include "engine/text/spelling.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace colla::engine {
namespace {

constexpr std::size_t longestName = 64;  // longer ones cost more to compare than a hint is worth

// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t editDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    std::swap(older, last);
    std::swap(last, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lowercase(c);
  return result;
}

Suggester::Suggester(std::string_view unknown)
    : unknown_(lowercase(unknown)), distance_(std::min<std::size_t>(unknown.size() / 3, 2)) {}

void Suggester::consider(std::string_view known) {
  const auto [shorter, longer] = std::minmax({known.size(), unknown_.size()});
  if (longer - shorter > distance_ || longer > longestName) return;
  const std::size_t distance = editDistance(unknown_, lowercase(known));
  if (distance < distance_ || (distance == distance_ && (best_.empty() || known < best_))) {
    best_ = known;
    distance_ = distance;
  }
}

std::string Suggester::hint() const { return best_.empty() ? "" : "; did you mean \"" + best_ + "\"?"; }

}  // namespace colla::engine
