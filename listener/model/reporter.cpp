#include "listener/model/reporter.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace colla::listener {
namespace {

constexpr int reach = 6;      // events ahead that count as playing on
constexpr int shortStep = 3;  // events back that count as a slip of the listener's, and not a restart

// A wrong cue costs more the more events it passes, so each asks for more of the weight.
constexpr float doubtForEachMiss = 0.7F;  // scales the weight that may be left behind
constexpr float branchQuorum = 0.8F;
// A leap is reported when at most this weight is left near the old place, and the new one has the next.
constexpr float leapDoubt = 0.02F;
constexpr float leapQuorum = 0.6F;
// An unwritten ornament may fit a run elsewhere, so a leap forward must have held for longer.
constexpr float ornamentSeconds = 0.35F;
// Going back to the wrong one of two like passages loses no cue, so it asks for less.
constexpr float backDoubt = 0.1F;
constexpr float backQuorum = 0.5F;
// Places that have all fitted this many events running are alike, and waiting may never tell them apart.
constexpr float alikeRun = 6;
constexpr float alikeShare = 0.5F;  // of the heaviest one's weight, for an earlier one to be chosen

// Seconds. An event that began this long before the one that is found is left as missed, since a cue
// that must be on time is better dropped.
constexpr float overdue = 0.2F;

// After a leap, the new place goes on by itself while it has between these shares of the weight.
constexpr float leastWhole = 0.15F;
constexpr float unrivalled = 0.98F;

template <typename Test>
const Belief* heaviest(std::span<const Belief> beliefs, Test test) {
  const Belief* best = nullptr;
  for (const Belief& belief : beliefs) {
    if (test(belief.trail) && (best == nullptr || belief.weight > best->weight)) best = &belief;
  }
  return best;
}

template <typename Test>
float weightOf(std::span<const Belief> beliefs, Test test) {
  float sum = 0;
  for (const Belief& belief : beliefs) sum += test(belief.trail) ? belief.weight : 0;
  return sum;
}

float weightAround(std::span<const Belief> beliefs, int node) {
  return weightOf(beliefs, [&](const Trail& trail) { return std::abs(trail.node - node) <= 1; });
}

}  // namespace

Reporter::Reporter(const Chart& chart, Restarts& restarts) : chart_(chart), restarts_(restarts) {
  verdicts_.reserve(4 * reach);
}

void Reporter::reset(int reported) {
  reported_ = reported;
  laps_ = 0;
  entered_ = 0;
  agreement_ = 1;
  rivalled_ = false;
}

void Reporter::report(int node, double onset, float confidence, bool heard) {
  verdicts_.push_back({node, onset, std::min(confidence, 1.0F), heard && !chart_[node].unstruck});
  reported_ = node;
  restarts_.step();
}

// Of the events on the way, those that were heard or had nothing to hear are not missed.
void Reporter::walkTo(const Trail& trail, float confidence) {
  entered_ = trail.entered;
  for (int node = reported_ + 1; node < trail.node; ++node) {
    if (node == trail.before) {
      if (chart_[node].unstruck || trail.onset - trail.onsetBefore < overdue)
        report(node, trail.onsetBefore, confidence, true);
    } else if (node == reported_ + 1 && chart_[node].unstruck) {
      report(node, node < trail.before ? trail.onsetBefore : trail.onset, confidence, false);
    }
  }
  if (trail.node > reported_) report(trail.node, trail.onset, confidence, true);
}

// It is playing a passage again, though it may have nearly caught up.
bool Reporter::hasGoneBack(const Trail& trail) const {
  return trail.entry >= 0 && trail.entered > entered_ && hasLeft(trail.entry) && trail.node < reported_;
}

bool Reporter::isNear(const Trail& trail) const {
  return !hasGoneBack(trail) && trail.node >= reported_ - shortStep && trail.node <= reported_ + reach &&
         trail.laps <= laps_;
}

bool Reporter::advance(std::span<const Belief> beliefs, float quorum) {
  // A like passage elsewhere may keep its share of the weight for bars, and must not hold the cues up.
  const float whole = rivalled_ ? std::max(agreement_, leastWhole) * contested_ : 1;
  std::array<float, reach + 2> past{};  // the weight at or past each event ahead
  for (const Belief& belief : beliefs) {
    const int ahead = belief.trail.node - reported_;
    if (ahead > 0 && ahead <= reach && belief.trail.laps <= laps_) past[ahead] += belief.weight / whole;
  }
  for (int ahead = reach; ahead > 0; --ahead) past[ahead] += past[ahead + 1];
  int furthest = 0;
  // Nothing will ever confirm a rest, so to ask more than half for it would only make it late.
  const bool silentNext = reported_ + 1 < chart_.size() && chart_[reported_ + 1].unstruck;
  if (silentNext && past[1] >= 0.5F && past[2] < quorum && past[1] - past[2] > 0.1F) furthest = 1;
  float doubt = 1 - quorum;
  for (int ahead = 1; ahead <= reach && past[ahead] >= 1 - doubt; ++ahead) {
    // An event that has no weight of its own would be missed.
    if (past[ahead] - past[ahead + 1] > 0.1F) {
      furthest = ahead;
    } else if (!chart_[reported_ + ahead].unstruck) {
      doubt *= doubtForEachMiss;
    }
  }
  int timed = 0;
  while (timed < furthest && isTimed(reported_ + timed + 1)) ++timed;
  if (furthest == timed) return false;
  const int node = reported_ + furthest;
  walkTo(
      heaviest(beliefs, [&](const Trail& trail) { return trail.node == node && trail.laps <= laps_; })->trail,
      past[furthest]);
  return true;
}

bool Reporter::branch(std::span<const Belief> beliefs, float quorum) {
  const Belief* best = heaviest(beliefs, [&](const Trail& trail) {
    return trail.laps > laps_ && std::abs(trail.source - reported_) <= reach && trail.node >= trail.landing &&
           trail.node < trail.landing + reach;
  });
  if (best == nullptr) return false;
  const Trail& trail = best->trail;
  const float weight = weightOf(
      beliefs, [&](const Trail& other) { return other.laps > laps_ && other.landing == trail.landing; });
  if (weight < std::max(quorum, branchQuorum)) return false;
  // Both ends are reported, so that the jump can be known for a written one.
  if (trail.source > reported_) report(trail.source, trail.onsetBefore, weight, false);
  report(trail.landing, trail.landing == trail.node ? trail.onset : trail.onsetBefore, weight,
         trail.landing == trail.node);
  walkTo(trail, weight);
  laps_ = trail.laps;
  return true;
}

// The place that the weight has gone to, if it is clear enough to report.
const Trail* Reporter::newPlace(std::span<const Belief> beliefs, float& weight) const {
  const Belief* best = heaviest(beliefs, [](const Trail&) { return true; });
  const Trail& trail = best->trail;
  const float quorum = trail.node < reported_ ? backQuorum : leapQuorum;
  weight = weightAround(beliefs, trail.node);
  // One note may be a noise, and is enough only where the player went back to last time.
  const bool settled =
      trail.before >= 0 && trail.node > trail.before && trail.node - trail.before <= shortStep;
  if (!settled && !(trail.run == 1 && restarts_.isLatest(trail.node))) return nullptr;
  if (trail.node > reported_ && trail.entry >= 0 && trail.onset - trail.entered < ornamentSeconds)
    return nullptr;
  if (weight >= quorum) return &trail;

  const auto proven = [&](const Trail& other) {
    return (other.entry >= 0 || other.node > reported_ + reach) && other.run >= alikeRun;
  };
  if (!proven(trail) || weightOf(beliefs, proven) < quorum) return nullptr;
  // Going forward, the first of them passes over no cue that the player has yet to reach.
  const Trail* first = &trail;
  for (const Belief& belief : beliefs) {
    if (proven(belief.trail) && belief.weight >= alikeShare * best->weight && belief.trail.node > reported_ &&
        belief.trail.node < first->node - 1)
      first = &belief.trail;
  }
  return first;
}

// Its leap did more than leave out rests.
bool Reporter::passesNotes(const Trail& trail) const {
  int node = reported_ + 1;
  while (node < trail.entry && chart_[node].unstruck) ++node;
  return trail.entry >= 0 && node != trail.entry;
}

void Reporter::relocate(std::span<const Belief> beliefs, bool zigzag, int leapRun) {
  float weight = 0;
  const Trail* place = newPlace(beliefs, weight);
  if (place == nullptr || (place->run < leapRun && passesNotes(*place))) return;
  const Trail& trail = *place;
  const int back = reported_ - trail.node;
  const bool slip = back >= 0 && back <= shortStep && !hasGoneBack(trail);
  if (slip && back == 0 && trail.laps > laps_ && trail.landing != trail.node) laps_ = trail.laps;
  if (slip ? zigzag && back > 0 &&
                 weightOf(beliefs, [&](const Trail& other) { return other.node >= reported_; }) < leapDoubt
           : agreement_ < (back > 0 ? backDoubt : leapDoubt)) {
    if (back > 0 && trail.entry >= 0) restarts_.add(reported_, trail.entry);
    report(trail.node, trail.onset, weight, true);
    laps_ = trail.laps;
    entered_ = trail.entered;
    rivalled_ = true;
  }
}

std::span<const Verdict> Reporter::decide(std::span<const Belief> beliefs, float quorum, bool zigzag,
                                          int leapRun) {
  verdicts_.clear();
  if (beliefs.empty()) return verdicts_;
  agreement_ = weightOf(beliefs, [&](const Trail& trail) { return isNear(trail); });
  rivalled_ = rivalled_ && agreement_ < unrivalled;
  contested_ = 1;
  // However often a figure is repeated, the place that was chosen has only to stand up to the best other.
  if (const Belief* rival = heaviest(beliefs, [&](const Trail& trail) { return !isNear(trail); });
      rivalled_ && rival) {
    contested_ = std::clamp(agreement_ + weightAround(beliefs, rival->trail.node), 1e-6F, 1.0F);
    agreement_ /= contested_;
  }
  if (!advance(beliefs, quorum) && !branch(beliefs, quorum)) relocate(beliefs, zigzag, leapRun);
  if (!verdicts_.empty()) agreement_ = verdicts_.back().confidence;
  return verdicts_;
}

std::span<const Verdict> Reporter::pass(double time) {
  verdicts_.clear();
  report(reported_ + 1, time, agreement_, false);
  return verdicts_;
}

bool Reporter::isTimed(int node) const {
  if (!timesRests || node < 1 || node >= chart_.size()) return false;
  const Node &event = chart_[node], &before = chart_[node - 1];
  return event.unstruck && !event.manual && !event.hook && before.jumps.empty() &&
         (!before.fermata || before.rest());
}

bool Reporter::hasLeft(int node) const { return reported_ - node > shortStep; }

}  // namespace colla::listener
