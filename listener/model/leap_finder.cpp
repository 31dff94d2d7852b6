#include "listener/model/leap_finder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace colla::listener {
namespace {

// The log of the chance of a leap to one near place, on one note. Higher finds a player sooner, and
// takes wrong notes for a leap more easily.
constexpr float leapCost = -16.5F;
constexpr float restartBonus = 11;  // nats, for going back after a stop
constexpr float backCost = -4;      // nats, for going back without one
constexpr float onwardCost = -10;   // nats, for going on elsewhere after a stop, against going back
constexpr float startCost = -5;     // nats, before the first note, when the player may be warming up
constexpr float phraseBonus = 1;    // nats, for a place after a rest or a long note
constexpr float restartGain = 10;   // times likelier, for the place that the player keeps going back to
constexpr float nearEvents = 30;    // the chance falls as the square of distances beyond this
constexpr float cutPower = 4;       // and Leap::onward by this power more
// But it falls no lower than this, times the gain for each earlier note that fits too. That keeps the
// far end of a long score in the beam.
constexpr float farShare = 0.01F;
constexpr float runGain = 10;
// A stumble over a few events is far likelier than a leap: by these nats, less one for each few events.
constexpr float stumbleBonus = 2;
constexpr float slipBonus = 2;  // likewise backwards, where the listener has run ahead
constexpr float stumbleEvents = 3;
// A full stop is a note that comes this many seconds late, or this many times later than it was due.
constexpr float stopSeconds = 1.33F;
constexpr float stopRatio = 3;
constexpr float stopSlack = 0.25F;      // seconds added to both times, since short notes are uneven
constexpr float unstoppedShare = 0.1F;  // of Restarts::rate, for a note that comes in time
constexpr float newPlaceShare =
    0.002F;  // and for each near place that the player has not gone back to before
// Nobody leaps in the middle of a run: between notes closer than this, the chance falls by this power.
constexpr float roomySeconds = 0.3F;
constexpr float hurryPower = 4;
constexpr float chordSeconds = 0.06F;

constexpr int keyBits = 16;
constexpr std::ptrdiff_t nearCount = 32, farCount = 16;

// The pitches of three events running, the latest first. 0 stands for any.
std::size_t keyOf(int pitch, int before = 0, int earlier = 0) {
  // Single pitches have places of their own; runs share theirs now and then, at the cost of a vain proposal.
  if (before == 0) return pitch;
  return 128 +
         (static_cast<std::uint32_t>(pitch << 14 | before << 7 | earlier) * 2654435761U >> (32 - keyBits));
}

// The highest of the pitches that an event may begin with, and then the lowest: those are heard best.
void outline(const Chart& chart, const Node& node, std::vector<int>& pitches) {
  constexpr std::size_t most = 6;
  pitches.clear();
  for (const Sound& sound : chart.sounds(node)) {
    for (const Key& key : chart.freshKeys(sound)) {
      if (sound.from == 0) pitches.push_back(std::clamp<int>(std::lround(key.midi), 1, 127));
    }
  }
  std::sort(pitches.rbegin(), pitches.rend());
  pitches.erase(std::unique(pitches.begin(), pitches.end()), pitches.end());
  if (pitches.size() > 2) std::rotate(pitches.begin() + 1, pitches.end() - 1, pitches.end());
  pitches.resize(std::min(pitches.size(), most));
}

template <typename Visit>
void forEachKey(const Chart& chart, Visit visit) {
  constexpr std::size_t mostInRuns = 3;  // pitches of an event; the index grows as its cube
  std::vector<int> earlier, before, pitches;
  for (int index = 0; index < chart.size(); ++index) {
    outline(chart, chart[index], pitches);
    if (pitches.empty()) continue;
    for (const int pitch : pitches) {
      visit(keyOf(pitch), index);
      for (const int second : before) {
        visit(keyOf(pitch, second), index);
        for (const int third : earlier) visit(keyOf(pitch, second, third), index);
      }
    }
    earlier = before;
    before.assign(pitches.data(), pitches.data() + std::min(pitches.size(), mostInRuns));
  }
}

}  // namespace

LeapFinder::LeapFinder(const Chart& chart, const Restarts& restarts) : chart_(chart), restarts_(restarts) {
  index_.starts.assign(128 + (1 << keyBits) + 1, 0);
  forEachKey(chart, [&](std::size_t key, int) { ++index_.starts[key + 1]; });
  std::partial_sum(index_.starts.begin(), index_.starts.end(), index_.starts.begin());
  index_.nodes.resize(index_.starts.back());
  std::vector<std::uint32_t> next = index_.starts;
  forEachKey(chart, [&](std::size_t key, int node) { index_.nodes[next[key]++] = node; });
  leaps_.reserve(heard_.size() * (nearCount + farCount) + restarts.places().size());
}

void LeapFinder::hear(int pitch, float pause) {
  pitch = std::clamp(pitch, 1, 127);
  if (pause > chordSeconds) {
    heard_ = {pitch, top_, heard_[1]};
    top_ = pitch;
    pause_ = pause;
  }
  heard_[0] = pitch;
  top_ = std::max(top_, pitch);
}

void LeapFinder::offer(int node, const Departure& departure, float floor) {
  const int ahead = node - departure.from;
  if (ahead == 1) return;
  const Node& before = chart_[node - 1];
  const bool phrase = before.rest() || before.fermata || before.seconds > 1.9F * chart_[node].seconds;
  const float distance = static_cast<float>(ahead) / nearEvents;
  const float place = std::exp(phrase ? phraseBonus : 0) * std::max(floor, 1 / (1 + distance * distance));
  const float back = std::lerp(backCost, restartBonus, departure.stopped);
  const float bonus = ahead > 0 ? std::max(0.0F, back + onwardCost) : back;
  const float leap = std::exp(bonus) * departure.leisure * place *
                     (1 + (ahead > 0 ? 0 : restartGain * restarts_.shareOf(node)));
  const float stumble =
      std::exp((ahead > 0 ? stumbleBonus : slipBonus) - std::abs(static_cast<float>(ahead)) / stumbleEvents);
  const float again = ahead > 0 || !restarts_.any()
                          ? 0
                          : departure.practice * newPlaceShare * std::min(place, std::exp(phraseBonus));
  const float cut = ahead > 0 ? leap / (1 + std::pow(distance, cutPower)) : 0;
  leaps_.push_back({node, departure.chance * (leap + stumble), again, departure.chance * cut});
}

// The nearest places, and a different few of the others each time.
void LeapFinder::add(std::span<const int> nodes, const Departure& departure, float floor) {
  const int from = departure.from;
  nodes = nodes.first(std::upper_bound(nodes.begin(), nodes.end(), chart_[from].barrier) - nodes.begin());
  const std::ptrdiff_t size = std::ssize(nodes), count = std::min(size, nearCount);
  const std::ptrdiff_t here = std::lower_bound(nodes.begin(), nodes.end(), from) - nodes.begin();
  const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(here - count / 2, 0, size - count);
  for (std::ptrdiff_t i = 0; i < count; ++i) offer(nodes[first + i], departure, floor);
  for (std::ptrdiff_t i = 0; i < std::min(farCount, size - count); ++i) {
    const std::size_t other = (turn_ * farCount + i) % (size - count);
    offer(nodes[(first + count + other) % size], departure, floor);
  }
}

void LeapFinder::addRestarts(const Departure& departure) {
  const std::span<const int> nodes = index_[keyOf(heard_[0])];
  for (const Restarts::Place& place : restarts_.places()) {
    if (place.node <= departure.from && std::binary_search(nodes.begin(), nodes.end(), place.node))
      leaps_.push_back({place.node, 0, departure.practice * place.share});
  }
}

std::span<const Leap> LeapFinder::propose(int from, bool started, const Pace& pace) {
  leaps_.clear();
  // Before an event that is passed by hand, the player may be doing anything.
  if (chart_[from].manual || (from + 1 < chart_.size() && chart_[from + 1].manual)) return leaps_;

  const float due = pace.toSeconds(chart_[from].seconds);
  const float late = std::max((pause_ - due) / stopSeconds,
                              std::log((pause_ + stopSlack) / (due + stopSlack)) / std::log(stopRatio));
  Departure departure{.from = from,
                      .chance = std::exp(leapCost + (started ? 0 : startCost)),
                      .stopped = std::clamp(late, 0.0F, 1.0F),
                      .leisure = std::pow(std::min(1.0F, std::max(pause_, due) / roomySeconds), hurryPower)};
  if (started) {
    departure.practice =
        restarts_.rate(from) * departure.leisure * std::lerp(unstoppedShare, 1.0F, departure.stopped);
    addRestarts(departure);
  }
  // Where the pitch is too common to try every place, the notes before it narrow the search.
  for (std::size_t length = 1; length <= heard_.size() && heard_[length - 1] > 0; ++length) {
    const std::span<const int> nodes =
        index_[keyOf(heard_[0], length > 1 ? heard_[1] : 0, length > 2 ? heard_[2] : 0)];
    add(nodes, departure, farShare * std::pow(runGain, static_cast<float>(length - 1)));
    if (std::ssize(nodes) <= nearCount + farCount) break;
  }
  ++turn_;
  return leaps_;
}

}  // namespace colla::listener
