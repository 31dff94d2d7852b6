#include "listener/audio/match.hpp"

#include <algorithm>
#include <cmath>

namespace colla::listener {
namespace {

// What a hop in each fresh phase counts for. Hops overlap and share their errors, so these are
// well below 1. More reports sooner, and runs ahead more easily.
constexpr float weight1 = 0.38F;
constexpr float weight2 = 0.32F;
constexpr float weight3 = 0.13F;
constexpr float weight4 = 0.02F;
// The notes of a chord are not independent witnesses: n of them count as n / (1 + overlap (n - 1)).
constexpr float chordOverlap = 0.25F;

// A sounding pitch is a weak witness, since pedals and halls keep old ones alive. It fades with the
// event's age, so that a note can be held through a stop or a noise of any length.
constexpr float bodyWeight = 0.08F;
constexpr float bodyFloor = 0.1F;
constexpr float bodySeconds = 0.4F;

// A pitch that has lately begun to sound speaks for its event even when its attack was not heard,
// as in a hall. More keeps up better with blurred notes, and is drawn more by other players.
constexpr float newsWeight = 0.05F;
constexpr float newsGain = 7;

constexpr float ringingCost = 0.2F;   // of a rest, while the note before it still sounds
constexpr float releaseCost = 0.03F;  // of a note before a rest, once its sound has gone
constexpr float fermataReleaseCost = 0.3F;

// Inside a trill or a multi. Its notes may come at any time, so they say less than one that was due.
constexpr float innerWeight = 0.75F;
constexpr float innerToll = 1;        // log odds below which a ringing key is not taken to be struck again
constexpr float stageSlack = 0.35F;   // how far ahead of its place a sound may come, as a share of the event
constexpr float reachedShare = 0.7F;  // of a sound's keys that must sound for those before it to be over

// What it costs, in log odds a hop, not to have foreseen a further key of a chord. More holds on to a
// player through more wrong notes, and takes another piece for the score more easily.
constexpr float anyKeyToll = 1.2F;

float weightOf(Phase phase) {
  return phase == fresh1 ? weight1 : phase == fresh2 ? weight2 : phase == fresh3 ? weight3 : weight4;
}

}  // namespace

float Match::attack(const Sound& sound, Phase phase, std::span<const Key> except) const {
  float sum = 0;
  for (const Key& key : chart_.freshKeys(sound)) {
    if (!has(except, key)) sum += evidence_.fresh(phase, key, shift_);
  }
  return weightOf(phase) * sum /
         (1 + chordOverlap * std::max(0.0F, static_cast<float>(sound.freshCount) - 1));
}

float Match::attack(const Node& node, float age) const {
  const Phase phase = phaseAt(age);
  if (phase == held || node.unstruck) return 0;
  const std::span<const Sound> sounds = chart_.sounds(node);
  float best = attack(sounds[0], phase);
  for (const Sound& sound : sounds.subspan(1)) {
    if (sound.from == 0) best = std::max(best, attack(sound, phase));
  }
  return best;
}

Lanes Match::anyAttack(Phase phase) const {
  Lanes nats = evidence_.fresh(phase);
  float company = 0;
  if (!chart_.melodic()) {
    float best = 0, sum = 0, count = 0;
    for (int lane = 0; lane < keyCount; ++lane) {
      if (nats[lane] <= anyKeyToll) continue;
      best = std::max(best, nats[lane] - anyKeyToll);
      sum += nats[lane] - anyKeyToll;
      ++count;
    }
    company = std::max(0.0F, sum / (1 + chordOverlap * (count - 1)) - best);
  }
  const float weight = weightOf(phase);
  for (float& key : nats) key = weight * (key + (key > 0 ? company : 0));
  return nats;
}

Lanes Match::anyNews() const {
  Lanes nats = evidence_.novel();
  for (float& key : nats) key = newsWeight * fastLog(1 + newsGain * key);
  return nats;
}

// The notes inside a trill or a multi are its own, and no reason to move on.
float Match::inner(const Sound& sound, int youngest, int oldest) const {
  float best = 0;
  for (int phase = youngest; phase <= oldest; ++phase) {
    const auto stage = static_cast<Phase>(phase);
    best = std::max(best, innerWeight * attack(sound, stage) - innerToll * weightOf(stage));
  }
  return best;
}

float Match::earlierAttack(const Node& node, float length, const Node& later, float age) const {
  if (phaseAt(age) == held || node.rest()) return 0;
  const Phase phase = phaseAt(length + age);
  const std::span<const Sound> sounds = chart_.sounds(node);
  if (node.compound()) {
    float sum = 0;
    for (const Sound& sound : sounds) sum += inner(sound, phaseAt(age) + 1, fresh4);
    return sum;
  }
  if (phase == held) return 0;
  return attack(sounds[0], phase,
                later.rest() ? std::span<const Key>() : chart_.freshKeys(chart_.sounds(later)[0]));
}

float Match::sounding(const Sound& sound) const {
  float sum = 0;
  for (const Key& key : chart_.keys(sound)) sum += evidence_.sounding(key, shift_);
  return sum / static_cast<float>(sound.keyCount);
}

float Match::news(const Sound& sound) const {
  float sum = 0;
  for (const Key& key : chart_.keys(sound)) sum += evidence_.novel(key, shift_);
  return newsWeight * fastLog(1 + newsGain * sum / static_cast<float>(sound.keyCount));
}

float Match::sounding(int index) const {
  float most = 0;
  for (const Sound& sound : chart_.sounds(chart_[index])) most = std::max(most, sounding(sound));
  return most;
}

// A rest waits for the note before it to end, unless that is meant to ring on.
float Match::rest(int index, float age) const {
  const Node& before = chart_[index - 1];
  if (before.rest() || before.detached) return 0;
  const float cost = ringingCost * sounding(index - 1);
  if (!settings_.pedal || age > settings_.pedalTime.count() || before.fermata) return -cost;
  const auto share = static_cast<float>(settings_.pedalShare);
  return share * news(chart_.sounds(before).back()) - (1 - share) * (1 - share) * cost;
}

float Match::body(int index, float age, float progress, float& reached) const {
  const Node& node = chart_[index];
  if (node.rest()) return index > 0 ? rest(index, age) : 0;

  float best = 0, newest = 0, notes = 0, place = reached;
  for (const Sound& sound : chart_.sounds(node)) {
    if (sound.passed(reached) || sound.from > std::max(progress, reached) + stageSlack) continue;
    if (const float share = sounding(sound); share > best) {
      best = share;
      if (share > reachedShare) place = sound.from;
    }
    newest = std::max(newest, news(sound));
    if (node.compound()) notes += inner(sound, fresh1, phaseAt(age) - 1);
  }
  reached = std::max(reached, place);
  const float fading = 1 / (1 + age * age / (bodySeconds * bodySeconds));
  const float fit = node.detached ? std::max(best, evidence_.silence()) : best;
  float score = notes + newest + bodyWeight * fading * fastLog(bodyFloor + (1 - bodyFloor) * fit);
  if (index + 1 < chart_.size() && chart_[index + 1].rest() && !chart_[index + 1].manual && !node.detached) {
    score -= (node.fermata ? fermataReleaseCost : releaseCost) * (1 - best);
  }
  return score;
}

}  // namespace colla::listener
