#include "listener/notes/note_decoder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

namespace colla::listener {
namespace {

constexpr std::size_t noteBeamWidth = 128, mostOffers = 4096;
constexpr float lightestNote = 1e-14F;  // a share of the whole weight
// The weight that must be at or past an event to report it.
constexpr float noteQuorum = 0.55F;

// The time from one note of a chord to the next: mostly a few ms, and much longer in a rolled chord.
constexpr float tightSeconds = 0.025F;
constexpr float rolledSeconds = 0.15F;
constexpr float rolledShare = 0.15F;
constexpr float longestRoll = 1;    // seconds after which a chord is half as likely to go on
constexpr float dropChance = 0.2F;  // that a note of a chord is left out, or comes after the next event

// Notes that are not in the score, for each second and each pitch. More overlooks more ornaments
// and slips, and finds a leap later.
constexpr float nearExtraRate = 0.04F;  // within a tone of the event or the next
constexpr float nearSemitones = 2.5F;
constexpr float farExtraRate = 0.002F;
constexpr float ornamentRate = 1;  // near, and just after another extra note
constexpr float ornamentSeconds = 0.2F;
constexpr float innerRate = 3;  // a note of a trill or a multi

// That an event is begun with one wrong pitch, a tone away at most or further.
constexpr float nearWrongChance = 0.002F;
constexpr float farWrongChance = 0.0002F;
constexpr float cutShare = 0.3F;       // of missed events, those whose time is left out too
constexpr float missScale = 1;         // on Node::missChance
constexpr float leapScale = 0.002F;    // on Leap::chance, since a note says more than a sound does
constexpr float shakyFit = 0.55F;      // below this fit of Grip's, leaps are not scaled down
constexpr float firstNoteRate = 0.5F;  // for each second of waiting
constexpr float noteTime = 0.25F;      // the seconds of sound that a note counts for, in Grip
constexpr int mostMissed = 4, mostPassed = 64;

// Slips come in bursts: each makes the next ones likelier, so that a messy bar is not taken for a leap.
constexpr float slipGain = 60;
constexpr float slipSeconds = 1;     // in which they are forgotten
constexpr float slipMemory = 0.15F;  // the share of each note in Hypothesis::slips

// How like one pitch another is, from 1 down to 0 at four fifths of a semitone.
float closenessOf(float a, float b) { return std::max(0.0F, 1 - (a - b) * (a - b) / 0.64F); }

float shakinessOf(float slips) { return 1 + slipGain * slips; }

float spreadDensity(float seconds) {
  return (1 - rolledShare) / tightSeconds * std::exp(-seconds / tightSeconds) +
         rolledShare / rolledSeconds / (1 + seconds / rolledSeconds) / (1 + seconds / rolledSeconds);
}

}  // namespace

NoteDecoder::NoteDecoder(Context& context) : context_(context) {
  beam_.reserve(mostOffers);
  next_.reserve(mostOffers);
  beliefs_.reserve(noteBeamWidth);
}

void NoteDecoder::start(const Start& start) {
  time_ = start.time;
  Hypothesis first{.lastNote = start.time,
                   .waiting = !start.sounding,
                   .free = true,
                   .pace = start.pace,
                   .mass = 1,
                   .weight = 1};
  first.trail.node = context_.reporter.reported();
  first.trail.onset = start.time;
  beam_.assign(1, first);
}

void NoteDecoder::keepUp(double onset) {
  const Hypothesis& best = beam_.front();
  if (!context_.reporter.hasLeft(best.trail.node)) return;
  const int node = context_.reporter.reported();
  Hypothesis resting{.trail = best.trail,
                     .octave = best.octave,
                     .playedBefore = ~0U,
                     .lastNote = onset,
                     .free = context_.chart[node].fermata,
                     .pace = best.pace.enter(context_.chart[node]),
                     .mass = 1,
                     .weight = 1};
  resting.trail.arrive(node, onset);
  beam_.assign(1, resting);
}

// The nearest of the keys that the event may begin with and that are yet to be played.
NoteDecoder::Fit NoteDecoder::fit(int node, std::uint32_t played, float pitch) const {
  const Chart& chart = context_.chart;
  Fit best;
  for (const Sound& sound : chart.sounds(chart[node])) {
    const std::span<const Key> keys = chart.freshKeys(sound);
    for (int key = 0; sound.from == 0 && key < std::ssize(keys); ++key) {
      const float closeness = closenessOf(keys[key].midi, pitch);
      if ((played >> key & 1) == 0 && closeness > best.closeness) best = {key, closeness};
    }
  }
  return best;
}

int NoteDecoder::unplayed(int node, std::uint32_t played) const {
  const Node& event = context_.chart[node];
  return event.soundCount == 1 ? context_.chart.sounds(event)[0].freshCount - std::popcount(played) : 0;
}

// Semitones to the event's nearest key.
float NoteDecoder::distance(int node, float pitch) const {
  const Chart& chart = context_.chart;
  float least = 128;
  if (node >= chart.size()) return least;
  for (const Sound& sound : chart.sounds(chart[node])) {
    for (const Key& key : chart.keys(sound)) least = std::min(least, std::abs(key.midi - pitch));
  }
  return least;
}

Timing NoteDecoder::timingOf(const Hypothesis& from, const Route& route) const {
  return {from.pace,
          {from.pace.toSeconds(route.span)},
          context_.varianceOf(context_.chart[from.trail.node]),
          route.free};
}

// The chance that the route has not been taken by now.
float NoteDecoder::survival(const Hypothesis& from, const Route& route) const {
  if (from.waiting) return 1;
  return timingOf(from, route)
      .survival(std::min(static_cast<float>(time_ - from.trail.onset), stopAge(route.span)))[0];
}

void NoteDecoder::offer(Hypothesis hypothesis, float lasting) {
  hypothesis.lastNote = time_;
  hypothesis.slips *= 1 - slipMemory;
  hypothesis.weight = hypothesis.mass * lasting;
  if (hypothesis.weight > 1e-30F && next_.size() < mostOffers) next_.push_back(hypothesis);
}

// The first sound of a trill or a multi that has the pitch and has not gone by.
const Sound* NoteDecoder::innerSound(const Hypothesis& from, float pitch) const {
  const Chart& chart = context_.chart;
  if (from.waiting || !chart[from.trail.node].compound()) return nullptr;
  for (const Sound& sound : chart.sounds(chart[from.trail.node])) {
    for (const Key& key : chart.keys(sound)) {
      if (!sound.passed(from.reached) && closenessOf(key.midi, pitch) > 0) return &sound;
    }
  }
  return nullptr;
}

// The note is one of this event's, a late one of the event before, or an extra one.
void NoteDecoder::stay(const Hypothesis& from, float pitch) {
  const Chart& chart = context_.chart;
  const Trail& trail = from.trail;
  const Node& node = chart[trail.node];
  const auto age = static_cast<float>(time_ - trail.onset), since = static_cast<float>(time_ - from.lastNote);
  Route route{.span = node.seconds, .free = from.free};
  for (int next = trail.node + 1;
       next < std::min(chart.size(), trail.node + mostPassed) && chart[next].unstruck; ++next) {
    route.span += chart[next].seconds;
  }
  const float lasting = survival(from, route);

  if (const Fit own = fit(trail.node, from.played, pitch);
      own.key >= 0 && !node.compound() && !from.waiting) {
    Hypothesis fuller = from;
    fuller.mass *= own.closeness * spreadDensity(since) / (1 + age / longestRoll) /
                   static_cast<float>(unplayed(trail.node, from.played));
    fuller.played |= 1U << own.key;
    fuller.ornament = false;
    return offer(fuller, lasting);
  }
  if (const Sound* sound = innerSound(from, pitch)) {
    Hypothesis inner = from;
    inner.mass *= innerRate;
    inner.reached = std::max(from.reached, sound->from);
    return offer(inner, lasting);
  }

  Hypothesis extra = from;
  const bool near = std::min(distance(trail.node, pitch), distance(trail.node + 1, pitch)) < nearSemitones;
  const bool running = from.ornament && since < ornamentSeconds;
  const float shakiness = shakinessOf(from.slips);
  extra.mass *= !near     ? farExtraRate * shakiness
                : running ? ornamentRate
                          : nearExtraRate * std::sqrt(shakiness);
  extra.slips += slipMemory;
  extra.ornament = near;
  offer(extra, lasting);

  if (const Fit late = fit(trail.before, from.playedBefore, pitch);
      late.key >= 0 && !chart[trail.before].compound()) {
    Hypothesis fuller = from;
    // This pays back what the note cost when it was taken for dropped.
    fuller.mass *=
        late.closeness * spreadDensity(static_cast<float>(time_ - trail.onsetBefore)) * 0.3F / dropChance;
    fuller.playedBefore |= 1U << late.key;
    offer(fuller, lasting);
  }
}

// The note begins the event `node`.
void NoteDecoder::arrive(const Hypothesis& from, int node, const Route& route, float pitch) {
  const Chart& chart = context_.chart;
  const Node& to = chart[node];
  const auto age = static_cast<float>(time_ - from.trail.onset);
  Hypothesis child = from;
  float density = from.waiting ? firstNoteRate : timingOf(from, route).density(age);
  if (route.missed > 0 && !from.waiting) {
    density =
        std::lerp(density, timingOf(from, {.span = chart[from.trail.node].seconds}).density(age), cutShare);
  }
  if (!from.waiting && age > stopAge(route.span)) density = resumeRate * survival(from, route);
  child.mass *= route.chance * density;
  child.reached = 0;
  child.trail.arrive(node, time_);
  if (route.landing >= 0) child.trail.jump(route.source, route.landing);
  child.playedBefore = from.waiting ? ~0U : from.played;
  child.waiting = child.ornament = false;
  child.free = to.fermata;
  if (route.missed > 0) child.slips += slipMemory;
  if (!route.free && !to.grace && !to.fermata && !chart[from.trail.node].grace)
    child.pace = from.pace.learn(route.span, age);
  child.pace = child.pace.enter(to);

  const float mass = child.mass / static_cast<float>(std::max(1, unplayed(node, 0)));
  const auto octaveChance = context_.started ? octaveChangeChance : octaveStartChance;
  for (const int octave : {-1, 0, 1}) {
    if (octave != from.octave && !chart.melodic()) continue;
    const Fit first = fit(node, 0, pitch + 12 * static_cast<float>(from.octave - octave));
    child.octave = octave;
    if (first.key >= 0) {
      child.mass = mass * first.closeness * (octave == from.octave ? 1 : octaveChance);
      child.played = 1U << first.key;
      offer(child);
    } else if (octave == from.octave && route.missed == 0 && !to.hook && !from.waiting) {
      child.mass = mass * (distance(node, pitch) < nearSemitones ? nearWrongChance : farWrongChance) *
                   shakinessOf(from.slips);
      child.slips += slipMemory;
      child.played = unplayed(node, 0) == 1 ? 1 : 0;
      offer(child);
    }
  }
}

// Tries each event from `node` on, passing over silent ones freely and over others at a cost.
void NoteDecoder::explore(const Hypothesis& from, int node, Route route, float pitch) {
  const Chart& chart = context_.chart;
  for (const int end = std::min(chart.size(), node + mostPassed); node <= end; ++node) {
    if (route.landing < 0 && !(from.waiting && node - 1 == from.trail.node)) {
      for (const int target : chart[node - 1].jumps) {
        Route turned = route;
        turned.source = node - 1;
        turned.landing = target;
        explore(from, target, turned, pitch);
      }
    }
    if (node == end || chart[node].manual) return;
    const Node& event = chart[node];
    if (!event.unstruck) {
      arrive(from, node, route, pitch);
      route.chance *= std::min(0.5F, event.missChance * missScale * shakinessOf(from.slips));
      if (++route.missed > mostMissed || event.hook) return;
    }
    route.span += event.seconds;
    route.free = route.free || event.fermata;
  }
}

void NoteDecoder::leap(float pitch) {
  const Hypothesis& best = beam_.front();
  pitch -= 12 * static_cast<float>(best.octave);
  context_.leaps.hear(static_cast<int>(std::lround(pitch)), static_cast<float>(time_ - best.lastNote));
  if (!context_.settings.recovery) return;
  for (const Leap& leap : context_.leaps.propose(context_.reporter.reported(), context_.started)) {
    const Fit first = fit(leap.node, 0, pitch);
    if (first.key < 0) continue;
    Hypothesis child{.trail = best.trail,
                     .octave = best.octave,
                     .played = 1U << first.key,
                     .playedBefore = ~0U,
                     .free = context_.chart[leap.node].fermata,
                     .pace = best.pace,
                     .mass = leap.chance * (context_.grip.fit() < shakyFit ? 1 : leapScale)};
    child.trail.arrive(leap.node, time_);
    child.pace.doubt += 0.01F;
    offer(child);
  }
}

void NoteDecoder::prune() {
  if (next_.empty()) return;
  const auto state = [](const Hypothesis& h) {
    return std::tie(h.trail.node, h.trail.onset, h.trail.laps, h.octave, h.played, h.ornament);
  };
  std::sort(next_.begin(), next_.end(), [&](const Hypothesis& a, const Hypothesis& b) {
    return state(a) != state(b) ? state(a) < state(b) : a.weight > b.weight;
  });
  beam_.clear();
  float total = 0;
  for (const Hypothesis& hypothesis : next_) {
    total += hypothesis.weight;
    if (beam_.empty() || state(beam_.back()) != state(hypothesis)) {
      beam_.push_back(hypothesis);
      continue;
    }
    Hypothesis& kept = beam_.back();
    kept.mass *= 1 + hypothesis.weight / kept.weight;
    kept.weight += hypothesis.weight;
    kept.pace.blend(hypothesis.pace, hypothesis.weight / kept.weight);
  }
  std::sort(beam_.begin(), beam_.end(),
            [](const Hypothesis& a, const Hypothesis& b) { return a.weight > b.weight; });
  beam_.resize(std::min(beam_.size(), noteBeamWidth));
  for (Hypothesis& hypothesis : beam_) {
    hypothesis.mass /= total;
    hypothesis.weight /= total;
  }
  std::erase_if(beam_, [](const Hypothesis& hypothesis) { return hypothesis.weight < lightestNote; });
}

std::span<const Verdict> NoteDecoder::hear(float pitch, double time) {
  time_ = std::max(time_, time);
  next_.clear();
  leap(pitch);
  for (Hypothesis& from : beam_) {
    from.slips *= fastExp(static_cast<float>(from.lastNote - time_) / slipSeconds);
    const float written = pitch - 12 * static_cast<float>(from.octave);
    const int dropped = from.waiting || (from.trail.before < 0 && from.played == 0)
                            ? 0
                            : std::min(unplayed(from.trail.node, from.played), 4);
    stay(from, written);
    explore(from, from.trail.node + 1,
            {.chance = std::pow(dropChance, static_cast<float>(dropped)),
             .span = context_.chart[from.trail.node].seconds,
             .free = from.free},
            written);
  }
  prune();
  const Hypothesis& best = beam_.front();
  context_.grip.hear(noteTime,
                     distance(best.trail.node, pitch - 12 * static_cast<float>(best.octave)) < 0.8F);

  beliefs_.clear();
  for (const Hypothesis& hypothesis : beam_) beliefs_.push_back({hypothesis.trail, hypothesis.weight});
  return context_.reporter.decide(beliefs_, noteQuorum, context_.settings.zigzag);
}

std::span<const Verdict> NoteDecoder::wait(const Keyboard& keyboard, double time) {
  const Chart& chart = context_.chart;
  const Hypothesis& best = beam_.front();
  const int last = context_.reporter.reported(), next = last + 1, struck = best.trail.node;
  if (best.waiting || struck > last || next - struck > mostPassed || next >= chart.size()) return {};
  if (context_.reporter.isTimed(next)) return {};
  if (!chart[next].unstruck || chart[next].manual || !chart[last].jumps.empty()) return {};
  for (int between = struck + 1; between < next; ++between) {
    if (!chart[between].unstruck) return {};
  }
  const double due =
      best.trail.onset + best.pace.toSeconds(static_cast<float>(chart[next].start - chart[struck].start));
  if (time < due) return {};
  // A rest waits for the keys, and after a fermata for the pedal too.
  bool holding = chart[last].fermata && !chart[last].rest() && keyboard.pedal;
  for (const Sound& sound : chart.sounds(chart[last])) {
    for (const Key& key : chart.keys(sound)) {
      holding = holding || keyboard.down[std::clamp(std::lround(key.midi) + 12L * best.octave, 0L, 127L)];
    }
  }
  if (holding && chart[next].rest()) return {};
  const std::span<const Verdict> verdicts = context_.reporter.pass(time);
  keepUp(time);
  return verdicts;
}

}  // namespace colla::listener
