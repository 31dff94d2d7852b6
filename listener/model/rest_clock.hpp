// Counts through the event that was last reported, so that a rest after it can come in tempo.
#pragma once

#include "listener/model/chart.hpp"

namespace colla::listener {

// Times are in seconds, on the decoder's clock.
class RestClock {
 public:
  void begin(const Chart& chart, int node, double onset) {
    // How long an accompanist holds a pause of their own, as a ratio.
    constexpr double fermataLength = 1.5;
    node_ = node;
    beats_ = chart[node].seconds * chart[node].tempo.bpm / 60 * (chart[node].fermata ? fermataLength : 1);
    from_ = now_ = onset;
  }

  // Goes on after a pause, or on another decoder's clock.
  void resume(const Chart& chart, int node, double time) {
    if (node != node_) return begin(chart, node, time);
    settle();
    from_ = now_ = time;
  }

  void setTempo(Tempo tempo) {
    settle();
    tempo_ = tempo;
  }

  // When the event ends, as of `time`.
  double end(double time) {
    now_ = time;
    return from_ + beats_ * 60 / tempo_.bpm;
  }

 private:
  void settle() {
    beats_ -= (now_ - from_) * tempo_.bpm / 60;
    from_ = now_;
  }

  int node_ = -1;
  double beats_ = 0;  // left at `from_`
  double from_ = 0, now_ = 0;
  Tempo tempo_;
};

}  // namespace colla::listener
