// How far a hub's clock is ahead of one server's.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>

namespace colla::server::fleet {

// All in seconds.
class ClockMap {
 public:
  // Until a probe returns, a message is taken to have come at once.
  void guess(double sent, double arrived) {
    if (probes_.empty()) offset_ = arrived - sent;
  }

  // True when the offset has changed.
  bool probe(double asked, double answered, double arrived) {
    if (!(asked <= arrived) || !std::isfinite(asked + answered)) return false;
    if (probes_.size() == keptProbes) probes_.pop_front();
    probes_.push_back({arrived - asked, (asked + arrived) / 2 - answered});
    const Probe& best = *std::min_element(
        probes_.begin(), probes_.end(),
        [](const Probe& one, const Probe& other) { return one.roundTrip < other.roundTrip; });
    if (std::abs(best.offset - offset_) < slack) return false;
    offset_ = best.offset;
    return true;
  }

  bool settled() const { return probes_.size() >= firstProbes; }
  double toHub(double serverTime) const { return serverTime + offset_; }

 private:
  // More find a quicker round trip, and follow the clocks' drift later.
  static constexpr std::size_t keptProbes = 16;
  static constexpr std::size_t firstProbes = 4;
  // A smaller change is not worth telling every display.
  static constexpr double slack = 0.002;

  struct Probe {
    double roundTrip;
    double offset;
  };

  std::deque<Probe> probes_;
  double offset_ = 0;
};

}  // namespace colla::server::fleet
