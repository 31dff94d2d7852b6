#include "listener/audio/audio_decoder.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "listener/audio/match.hpp"

namespace colla::listener {
namespace {

// A wider beam keeps more far places alive, and costs in proportion.
constexpr float beamWidth = 80;
constexpr std::size_t mostArrivals = 1024;
constexpr float lightest = 5e-11F;  // a share of the whole weight
// A way on is not tried when it has less than this weight, and this share of its parent's.
constexpr float lightArrival = 2e-05F;
constexpr float arrivalShare = 0.03F;
// Beside a better hypothesis of the same event, one this much lighter is dropped, unless it is newborn.
constexpr float rivalShare = 0.03F;
constexpr float mergeShare =
    0.15F;  // of their age: old hypotheses of one event that are this close become one

constexpr float startRate = 3;  // the chance for each second of waiting that the first note comes
// The weight that must be at or past an event to report it. More is later and safer.
constexpr float quorum = 0.66F;

// An event is taken as heard once the nats for its attack pass 0 and this share of its keys sound, or
// the attack is this much clearer. The end of a note can look a little like the start of the next.
constexpr float soundingShare = 0.4F;
constexpr float clearAttack = 1.5F;
// An inner voice that moves under held notes needs fewer, so that the tempo may carry it.
constexpr float maskedAttack = -1.5F;
constexpr float patienceAttack = 2;   // more, for each second of the event before
constexpr float firstAttack = 2.2F;   // for the note that ends a wait or a stop
constexpr float repeatAttack = 0.8F;  // for a repeated note, which a waver in the held one may pass for
constexpr float hookAttack = 2;

constexpr float faintPatience = 0.3F;  // seconds
constexpr float practiceScale = 0.3F;  // on Leap::practice, since a strike may be no note at all
constexpr float strikeAge = 0.025F;    // how old a note is, in seconds, when it is found without the score

constexpr float explainedShare = 0.3F;  // of an event's keys that must sound for it to account for the sound
constexpr double longestCoast = 10;     // seconds

float attackNeeded(const Chart& chart, const Node& from, const Node& to) {
  if (from.rest()) return 0;
  const Sound& sound = chart.sounds(to)[0];
  const std::span<const Key> old = chart.keys(chart.sounds(from).back()), fresh = chart.freshKeys(sound);
  if (std::all_of(fresh.begin(), fresh.end(), [&](const Key& key) { return has(old, key); }))
    return repeatAttack;
  const bool masked = sound.keyCount >= 2 * sound.freshCount;
  return masked ? std::min(0.0F, maskedAttack + patienceAttack * from.seconds) : 0;
}

bool isEcho(const Context& context, const Node& node) {
  if (context.echoes.none() || node.unstruck) return false;
  const std::span<const Key> keys = context.chart.freshKeys(context.chart.sounds(node)[0]);
  return std::any_of(keys.begin(), keys.end(),
                     [&](const Key& key) { return context.echoes[std::lround(key.midi) % 12]; });
}

}  // namespace

AudioDecoder::AudioDecoder(Context& context) : context_(context) {
  const std::size_t most = static_cast<std::size_t>(beamWidth) + mostArrivals;
  beam_.reserve(most);
  next_.reserve(most);
  arrivals_.reserve(mostArrivals);
  weights_.reserve(most);
  beliefs_.reserve(most);
}

void AudioDecoder::start(const Start& start) {
  const int node = context_.reporter.reported();
  time_ = lastStrike_ = start.time;
  best_ = {
      .node = node, .weight = 1, .heard = true, .waiting = !start.sounding, .free = true, .pace = start.pace};
  best_.trail.node = node;
  best_.trail.onset = start.time;
  // An event that was stepped to may have begun some time ago, or not at all.
  best_.age = static_cast<float>(freshEnds.back());
  // One silent event after another goes by the clock.
  const Chart& chart = context_.chart;
  if (start.sounding && chart[node].unstruck && node + 1 < chart.size() && chart[node + 1].unstruck) {
    best_.free = chart[node].fermata;
    best_.age = 0;
  }
  schedule(best_);
  beam_.assign(1, best_);
}

void AudioDecoder::keepUp(double onset) {
  if (!context_.reporter.hasLeft(best_.node)) return;
  const int node = context_.reporter.reported();
  best_ = {.node = node,
           .octave = best_.octave,
           .weight = 1,
           .heard = true,
           .free = context_.chart[node].fermata,
           .pace = best_.pace.enter(context_.chart[node]),
           .trail = best_.trail};
  best_.trail.arrive(node, onset);
  schedule(best_);
  beam_.assign(1, best_);
}

void AudioDecoder::schedule(Hypothesis& hypothesis) const {
  const Node& node = context_.chart[hypothesis.node];
  const float scale = hypothesis.pace.toSeconds(1);
  Timing::Ways expected;
  for (int k = 0; k < wayCount; ++k) expected[k] = scale * (node.ways[k].span + hypothesis.owed);
  hypothesis.timing = Timing(hypothesis.pace, expected, context_.varianceOf(node), hypothesis.free);
  hypothesis.pending = hypothesis.timing.survival(hypothesis.age);
  for (int k = 0; k < wayCount; ++k) hypothesis.pending[k] *= node.ways[k].chance;
}

void AudioDecoder::offer(const Arrival& arrival, float least) {
  if (arrival.weight > least && arrivals_.size() < mostArrivals) arrivals_.push_back(arrival);
}

// Ages a hypothesis, and offers the weight that leaves it to the events that may come next.
void AudioDecoder::moveOn(int index, float step) {
  Hypothesis& from = beam_[index];
  const Chart& chart = context_.chart;
  const Node& node = chart[from.node];
  const float least = std::max(lightest, std::min(lightArrival, from.weight * arrivalShare));
  // Once the player has stopped, it is no older and no less likely for waiting on.
  const bool ageless = from.waiting || from.age > stopAge(node.seconds);
  Timing::Ways leaving = from.pending;
  float before = 0, after = 0;
  if (!ageless) from.pending = from.timing.survival(from.age += step);
  for (int k = 0; k < wayCount; ++k) {
    before += leaving[k];
    if (ageless) {
      leaving[k] = (from.waiting ? node.ways[k].chance * startRate : leaving[k] * resumeRate) * step;
    } else {
      leaving[k] -= from.pending[k] *= node.ways[k].chance;
    }
    after += from.pending[k];
  }
  const float share = from.waiting ? from.weight : from.weight / before;
  from.weight *= after / before;
  if ((node.hook || faint_) && !from.heard) return;

  for (int k = 0; k < wayCount && from.node + 1 + k <= node.barrier; ++k) {
    const Arrival onward{from.node + 1 + k, from.octave, share * leaving[k], index, k};
    // Only a note can end the wait.
    if (onward.weight <= least || (from.waiting && chart[onward.node].unstruck)) continue;
    offer(onward, least);
    if (!chart.melodic() || chart[onward.node].unstruck || onward.weight < 1e-4F) continue;
    for (const int octave : {-1, 0, 1}) {
      const float chance = context_.started ? octaveChangeChance : octaveStartChance;
      if (octave != from.octave) offer({onward.node, octave, onward.weight * chance, index, k}, least);
    }
  }
  if (from.waiting) return;
  for (const int target : node.jumps)
    offer({target, from.octave, share * leaving[0], index, Arrival::written}, least);
}

void AudioDecoder::proposeLeaps(int pitch) {
  context_.leaps.hear(pitch - 12 * best_.octave, static_cast<float>(time_ - lastStrike_));

  lastStrike_ = time_;

  if (!context_.settings.recovery || faint_) return;
  for (const Leap& leap :
       context_.leaps.propose(context_.reporter.reported(), context_.started, best_.pace)) {
    offer({leap.node, best_.octave, leap.chance + practiceScale * leap.practice, 0, Arrival::leap}, lightest);
  }
}

AudioDecoder::Hypothesis AudioDecoder::descend(const Arrival& arrival, float step) const {
  const Hypothesis& parent = arrival.way == Arrival::leap ? best_ : beam_[arrival.parent];
  const Node& from = context_.chart[parent.node];
  const Node& to = context_.chart[arrival.node];
  Hypothesis child{.node = arrival.node,
                   .octave = arrival.octave,
                   .age = step / 2,
                   .weight = arrival.weight,
                   .free = to.fermata,
                   .pace = parent.pace,
                   .trail = parent.trail};
  child.needed = to.hook ? hookAttack : 0;
  if (arrival.way == Arrival::leap) {
    child.age = strikeAge;
    child.trail.leap(arrival.node, time_);
    child.pace.doubt += 0.01F;
    return child;
  }
  const bool resumed = parent.waiting || parent.age > stopAge(from.seconds);
  if (arrival.way == Arrival::written) child.trail.jump(parent.node, arrival.node);
  if (!parent.waiting) {
    child.earlier = parent.node;
    child.earlierLength = parent.age - child.age;
  }
  if (!parent.free && !from.grace && !resumed) {
    const float written = from.ways[std::max(arrival.way, 0)].span + parent.owed;
    if (to.unstruck) {
      // A note may be let go at any time, so the next one is still due when it was.
      child.owed = std::max(written - parent.age / parent.pace.toSeconds(1), -0.5F * to.seconds);
    } else if (!to.grace && !to.fermata) {
      child.pace = parent.pace.learn(written, parent.age);
    }
  }
  child.pace = child.pace.enter(to);

  if (!to.unstruck && !to.hook) child.needed = resumed ? firstAttack : attackNeeded(context_.chart, from, to);
  // There is nothing to hear of a rest, so it is as sure as the event before it.
  if (to.unstruck && parent.heard && arrival.way <= 0) {
    child.heard = true;
    child.trail.arrive(child.node, time_ - child.age);
  }
  return child;
}

// Merges the arrivals at each event into one hypothesis, and deals those into the beam.
void AudioDecoder::admit(float step) {
  const auto place = [](const auto& item) { return item.node * 3 + item.octave; };
  std::sort(arrivals_.begin(), arrivals_.end(), [&](const Arrival& a, const Arrival& b) {
    return place(a) != place(b) ? place(a) < place(b) : a.weight > b.weight;
  });
  next_.clear();
  auto old = beam_.begin();
  for (auto arrival = arrivals_.begin(); arrival != arrivals_.end();) {
    Hypothesis child = descend(*arrival, step);
    for (++arrival; arrival != arrivals_.end() && place(*arrival) == place(child); ++arrival) {
      child.weight += arrival->weight;
      const float share = arrival->weight / child.weight;
      if (share > 0.05F) child.pace.blend(descend(*arrival, step).pace, share);
    }
    schedule(child);
    for (; old != beam_.end() && place(*old) < place(child); ++old) next_.push_back(*old);
    next_.push_back(child);
  }
  next_.insert(next_.end(), old, beam_.end());
  beam_.swap(next_);
  arrivals_.clear();
}

void AudioDecoder::weigh(const Evidence& evidence, float step) {
  const Chart& chart = context_.chart;
  const auto scale = static_cast<float>(step / usualHop.count());
  for (Hypothesis& hypothesis : beam_) {
    if (hypothesis.waiting) continue;
    const Node& node = chart[hypothesis.node];
    if (!hypothesis.heard && isEcho(context_, node)) {
      hypothesis.weight = 0;
      continue;
    }
    const Match match(context_, evidence, hypothesis.octave);
    const float age = hypothesis.age, attack = scale * match.attack(node, age);
    const float rest =
        match.earlierAttack(chart[hypothesis.earlier], hypothesis.earlierLength, node, age) +
        match.body(hypothesis.node, age, node.compound() ? age / hypothesis.pace.toSeconds(node.seconds) : 0,
                   hypothesis.reached);
    hypothesis.weight *= fastExp(attack + scale * rest);
    hypothesis.attack += attack;
    if (evidence.faint() && !hypothesis.heard) {
      // It may be the very start of a soft note, and has a moment to grow.
      if (age > faintPatience) hypothesis.weight = 0;
      continue;
    }
    if (!hypothesis.heard && !node.unstruck && hypothesis.attack > hypothesis.needed &&
        (hypothesis.attack > clearAttack + std::max(hypothesis.needed, 0.0F) ||
         match.sounding(hypothesis.node) > soundingShare)) {
      hypothesis.heard = true;
      hypothesis.trail.arrive(hypothesis.node, time_ - age);
    }
  }
}

void AudioDecoder::prune() {
  auto kept = beam_.begin();
  float total = 0;
  for (auto group = beam_.begin(); group != beam_.end();) {
    auto end = group;
    float most = 0;
    for (; end != beam_.end() && end->node == group->node && end->octave == group->octave; ++end) {
      most = std::max(most, end->weight);
    }
    for (const auto first = kept; group != end; ++group) {
      if (group->weight < most * rivalShare && group->age > freshEnds[1]) continue;
      total += group->weight;
      if (kept != first) {
        Hypothesis& younger = *(kept - 1);
        if (younger.age > freshEnds[2] && group->age - younger.age < mergeShare * group->age &&
            younger.trail.laps == group->trail.laps && younger.waiting == group->waiting) {
          const float weight = younger.weight + group->weight;
          if (group->weight > younger.weight) younger = *group;
          younger.weight = weight;
          continue;
        }
      }
      *kept++ = *group;
    }
  }
  beam_.erase(kept, beam_.end());

  weights_.clear();
  total = std::max(total, 1e-30F);
  for (Hypothesis& hypothesis : beam_) weights_.push_back(hypothesis.weight /= total);
  float least = lightest;
  if (const auto width = static_cast<std::ptrdiff_t>(beamWidth); std::ssize(weights_) > width) {
    std::nth_element(weights_.begin(), weights_.begin() + width, weights_.end(), std::greater<>());
    least = std::max(least, weights_[width]);
  }
  best_ = *std::max_element(beam_.begin(), beam_.end(),
                            [](const auto& a, const auto& b) { return a.weight < b.weight; });
  std::erase_if(beam_, [&](const Hypothesis& hypothesis) {
    return hypothesis.weight <= least && !(faint_ && hypothesis.heard && hypothesis.weight > 0);
  });
  if (beam_.empty()) beam_.push_back(best_);
}

std::span<const Verdict> AudioDecoder::hear(const Evidence& evidence, double time) {
  const auto step = static_cast<float>(context_.settings.hop.count());
  time_ = time;
  faint_ = evidence.faint();
  for (int index = 0; index < std::ssize(beam_); ++index) moveOn(index, step);
  if (const std::optional<int> pitch = evidence.strike(); pitch && !context_.echoes[*pitch % 12])
    proposeLeaps(*pitch);
  admit(step);
  weigh(evidence, step);
  prune();
  if (!context_.chart[best_.node].rest() || best_.waiting) {
    const Match match(context_, evidence, best_.octave);
    const float voiced = 1 - evidence.silence();
    context_.grip.hear(step * voiced, std::max(match.sounding(best_.node), match.sounding(best_.earlier)) >
                                          explainedShare * voiced);
  }

  beliefs_.clear();
  for (const Hypothesis& hypothesis : beam_) {
    if (hypothesis.weight > 1e-4F) beliefs_.push_back({hypothesis.trail, hypothesis.weight});
  }
  return context_.reporter.decide(beliefs_, quorum, context_.settings.zigzag);
}

void AudioDecoder::coast(double time) {
  constexpr float step = 0.02F;
  // The first note cannot be presumed.
  if (!context_.started) return;
  for (time_ = std::max(time_, time - longestCoast); time_ + step <= time;) {
    time_ += step;
    for (int index = 0; index < std::ssize(beam_); ++index) moveOn(index, step);
    admit(step);
    prune();
  }
}

}  // namespace colla::listener
