// Turns a cloud of hypotheses into the decisions that fire cues.
#pragma once

#include <span>
#include <vector>

#include "listener/model/chart.hpp"
#include "listener/model/restarts.hpp"

namespace colla::listener {

// The part of a hypothesis's past that a decision needs. Times are on the decoder's clock.
struct Trail {
  int node = -1;  // the last event that it has heard
  int before = -1;
  double onset = 0, onsetBefore = 0;
  int laps = 0;  // written jumps taken, the last of them from `source` to `landing`
  int source = -1, landing = -1;
  int entry = -1;      // where its last leap landed
  double entered = 0;  // and when
  int run = 0;         // the events that it has heard since

  void arrive(int to, double time) {
    before = node;
    onsetBefore = onset;
    node = to;
    onset = time;
    ++run;
  }
  // Comes before the arrival.
  void leap(int to, double time) {
    entry = to;
    entered = time;
    run = 0;
  }
  void jump(int from, int to) {
    ++laps;
    source = from;
    landing = to;
  }
};

struct Belief {
  Trail trail;
  float weight = 0;  // a share of 1
};

struct Verdict {
  int node = 0;
  double onset = 0;
  float confidence = 1;
  bool heard = true;  // false: its onset is inferred, and says nothing of the tempo
};

class Reporter {
 public:
  Reporter(const Chart& chart, Restarts& restarts);

  void reset(int reported);
  int reported() const { return reported_; }
  // For a hypothesis that is to count as being at the reported place, with no past.
  Trail place() const { return {.node = reported_, .laps = laps_}; }
  // The weight near the reported place, at the last decision.
  float agreement() const { return agreement_; }

  // The events to report now, in order: those with `quorum` of the weight at or past them. A leap
  // over notes must have heard `leapRun` events. The span lasts until the next call.
  std::span<const Verdict> decide(std::span<const Belief> beliefs, float quorum, bool zigzag,
                                  int leapRun = 0);
  // Reports the next event, one that nothing is struck in, because its time has come.
  std::span<const Verdict> pass(double time);

  // Whether the clock reports this event, through `pass`, and not the decoder's weight.
  bool isTimed(int node) const;
  // Whether a decoder that is at `node` has been left so far behind that it would seem to restart.
  bool hasLeft(int node) const;

  bool timesRests = false;

 private:
  bool hasGoneBack(const Trail& trail) const;
  bool passesNotes(const Trail& trail) const;
  bool isNear(const Trail& trail) const;
  const Trail* newPlace(std::span<const Belief> beliefs, float& weight) const;
  bool advance(std::span<const Belief> beliefs, float quorum);
  bool branch(std::span<const Belief> beliefs, float quorum);
  void relocate(std::span<const Belief> beliefs, bool zigzag, int leapRun);
  void walkTo(const Trail& trail, float confidence);
  void report(int node, double onset, float confidence, bool heard);

  const Chart& chart_;
  Restarts& restarts_;
  int reported_ = -1;
  int laps_ = 0;
  double entered_ = 0;  // Trail::entered of the place that it follows
  float agreement_ = 1;
  bool rivalled_ = false;  // since the last leap, some other place has always had weight too
  float contested_ = 1;    // the weight that `agreement_` is a share of
  std::vector<Verdict> verdicts_;
};

}  // namespace colla::listener
