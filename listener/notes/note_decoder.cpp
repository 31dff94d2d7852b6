#include "listener/notes/note_decoder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <tuple>
#include <utility>

namespace colla::listener {
namespace {

constexpr std::size_t noteBeamWidth = 128, mostOffers = 4096;
constexpr float lightestNote = 1e-14F;  // a share of the whole weight
// The weight that must be at or past an event to report it.
constexpr float noteQuorum = 0.72F;

constexpr float longestRoll = 1;       // seconds after which a chord is half as likely to go on
constexpr float lateChance = 0.3F;     // that a note which seemed left out comes after the next event
constexpr float innerRate = 3;         // for each second, of a note of a trill or a multi
constexpr float restrikeRate = 0.04F;  // likewise, of a key of the event that is struck again
constexpr float cutShare = 0.5F;       // of missed events, those whose time is left out too
constexpr float noteTime = 0.25F;      // the seconds of sound that a note counts for, in Grip
constexpr int mostMissed = 4, mostPassed = 64;

constexpr float nearSemitones = 2.5F;  // from an event, within which slips are likelier
// An unwritten ornament goes on by small, quick steps, at this rate for each second and each pitch.
constexpr float ornamentRate = 1;
constexpr float ornamentSemitones = 3.5F;
constexpr float ornamentSeconds = 0.2F;

// Scales a slip on the pitch that comes next but one, which more often means that a note was left out.
constexpr float skipDiscount = 0.04F;
constexpr float wrongChordShare = 0.5F;  // of its rate in other music, for another wrong note of a chord
// A wrong note fires its event's cue if it comes within this ratio of its time, and these seconds.
constexpr float timelyRatio = 1.5F;
constexpr float timelySeconds = 0.15F;

// The chances that a keyboard player begins in the wrong octave, slips into one, and comes back.
constexpr float wrongOctaveChance = 0.005F;
constexpr float octaveSlipChance = 0.001F;
constexpr float octaveReturnChance = 0.2F;

// Other music begins at any note, or at a rate for each second of a wait. More gives up on a messy
// passage sooner, and less lets more of another piece fire cues.
constexpr float strayChance = 0.0002F;
constexpr float waitStrayRate = 0.5F;
// Just after other music, it is likelier again and a leap less so: by this gain for each of its notes.
constexpr float relapseGain = 1;
constexpr float mostStrayed = 50;
constexpr float strayedMemory = 0.8F;  // for each note of the score
// The chance that a note is the player's entry: after a pause, after one stray note, and
// after many, where it falls with their number.
constexpr float pauseEntryChance = 0.72F;
constexpr float fumbleEntryChance = 0.15F;
constexpr float runningEntryChance = 0.003F;
constexpr float pauseSeconds = 2;       // of silence, that count for half a pause
constexpr float pauseSharpness = 6;     // less takes slow noodling for an entry
constexpr float entryMissScale = 0.1F;  // on the chance that an event is missed, for the first of an entry
constexpr int fullChord = 3;            // keys
constexpr float falseStartNotes = 5;    // of other music, before a start is taken back

// On Leap::chance, since a note says more than a sound does. More finds a skip sooner.
constexpr float leapScale = 0.003F;
// On any leap: at the first note, out of other music, and after a pause in it. Every note of another
// piece is a new try, so that these must be small for it never to pass for a leap.
constexpr float openingLeapScale = 10;
constexpr float strayLeapScale = 0.0003F;
constexpr float strayNotes = 10;  // after which it has halved
constexpr float pauseLeapScale = 0.1F;
constexpr float unprovenTrust = 0.1F;  // less finds a player who leaps and slips later
constexpr float longestLeapGap = 5;    // seconds; a longer silence makes a restart no less likely

// How like one pitch another is, from 1 down to 0 at four fifths of a semitone.
float closenessOf(float a, float b) { return std::max(0.0F, 1 - (a - b) * (a - b) / 0.64F); }

// How much like the end of a wait a silence is, from 0 to 1.
float pauseOf(float gap) { return 1 - 1 / (1 + std::pow(gap / pauseSeconds, pauseSharpness)); }

}  // namespace

NoteDecoder::NoteDecoder(Context& context) : context_(context), unheard_(context.chart), other_(unheard_) {
  beam_.reserve(mostOffers);
  next_.reserve(mostOffers);
  beliefs_.reserve(noteBeamWidth);
}

void NoteDecoder::start(const Start& start) {
  time_ = start.time - 1;  // so that the first note belongs to no chord
  other_ = unheard_;
  strayed_ = 0;
  home_ = context_.reporter.reported();
  Hypothesis first{.waiting = !start.sounding,
                   .opening = !start.sounding,
                   .free = true,
                   .pace = start.pace,
                   .mass = 1,
                   .weight = 1};
  first.trail.node = context_.reporter.reported();
  first.trail.onset = start.time;
  beam_.assign(1, first);
  placed_ = start.sounding ? std::optional(first) : std::nullopt;
}

void NoteDecoder::keepUp(double onset) {
  const Hypothesis& best = beam_.front();
  if (!context_.reporter.hasLeft(best.trail.node)) return;
  const int node = context_.reporter.reported();
  Hypothesis resting{.trail = best.trail,
                     .octave = best.octave,
                     .playedBefore = ~0U,
                     .free = context_.chart[node].fermata,
                     .pace = best.pace.enter(context_.chart[node]),
                     .mass = 1,
                     .weight = 1};
  resting.trail.arrive(node, onset);
  placed_ = resting;
  resting.strays = best.strays;
  resting.waiting = best.strays > 0;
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

// The chance that the player has not yet gone on to the next event with a note in it.
float NoteDecoder::lasting(const Hypothesis& from) const {
  const Chart& chart = context_.chart;
  const int node = from.trail.node;
  Route route{.span = chart[node].seconds, .free = from.free};
  for (int next = node + 1; next < std::min(chart.size(), node + mostPassed) && chart[next].unstruck; ++next)
    route.span += chart[next].seconds;
  return survival(from, route);
}

// Scales the chance of a wrong or an extra note. A leap forward, or out of other music, has to prove
// itself by right ones.
float NoteDecoder::trust(const Hypothesis& from) const {
  const int ahead = from.trail.node - context_.reporter.reported();
  return ahead > mostMissed || (ahead < -mostMissed && strayed_ > falseStartNotes) ? unprovenTrust : 1;
}

float NoteDecoder::wrongChance(const Hypothesis& from, int node, float pitch) const {
  const bool near = distance(node, pitch) < nearSemitones;
  const bool skip = node + 1 < context_.chart.size() && fit(node + 1, 0, pitch).key >= 0;
  return trust(from) * from.slips.wrongChance(near) * (skip ? skipDiscount : 1);
}

// A singer may take any octave. At a keyboard it is a slip, and is soon put right.
float NoteDecoder::octaveChance(const Hypothesis& from, int octave) const {
  if (octave == from.octave) return 1;
  if (context_.chart.melodic()) return context_.started ? octaveChangeChance : octaveStartChance;
  if (octave == 0) return octaveReturnChance;
  if (from.opening) return wrongOctaveChance;
  return from.octave == 0 && !from.waiting ? octaveSlipChance : 0;
}

// The chance that a waiting player's note is from the score.
float NoteDecoder::entryChance(const Hypothesis& from) const {
  if (from.strays == 0) return pauseEntryChance;
  return std::lerp((runningEntryChance + fumbleEntryChance / (from.strays * from.strays)) / from.strays,
                   pauseEntryChance, pauseOf(gap_));
}

void NoteDecoder::offer(Hypothesis hypothesis, float lasting) {
  hypothesis.weight = hypothesis.mass * lasting;
  heaviest_ = std::max(heaviest_, hypothesis.weight);
  if (hypothesis.weight > std::max(1e-30F, heaviest_ * lightestNote) && next_.size() < mostOffers)
    next_.push_back(hypothesis);
}

// The first sound of a trill or a multi that has the pitch and has not gone by.
const Sound* NoteDecoder::innerSound(const Hypothesis& from, float pitch) const {
  const Chart& chart = context_.chart;
  if (!chart[from.trail.node].compound()) return nullptr;
  for (const Sound& sound : chart.sounds(chart[from.trail.node])) {
    for (const Key& key : chart.keys(sound)) {
      if (!sound.passed(from.reached) && closenessOf(key.midi, pitch) > 0) return &sound;
    }
  }
  return nullptr;
}

void NoteDecoder::addExtra(const Hypothesis& from, float pitch, float lasting) {
  const Chart& chart = context_.chart;
  const Trail& trail = from.trail;
  Hypothesis extra = from;
  const float seconds = from.pace.toSeconds(chart[trail.node].seconds);
  const bool near = std::min(distance(trail.node, pitch), distance(trail.node + 1, pitch)) < nearSemitones;
  const bool running = std::abs(pitch - from.ornament) < ornamentSemitones && gap_ < ornamentSeconds;
  if (from.wrong > 0 && from.wrong < unplayed(trail.node, from.played) &&
      time_ - trail.onset < timelySeconds) {
    // A hand in the wrong place gets the whole chord wrong.
    extra.mass *= std::max(wrongChordShare * otherRate_, from.slips.extraRate(near, gap_, seconds));
    ++extra.wrong;
  } else if (near && running) {
    extra.mass *= std::max(ornamentRate, otherRate_);
  } else {
    const bool skip =
        chart.melodic() && trail.node + 2 < chart.size() && fit(trail.node + 2, 0, pitch).key >= 0;
    const float rate =
        from.slips.extraRate(near, gap_, seconds) + (distance(trail.node, pitch) < 0.5F ? restrikeRate : 0);
    // After a pause, a note that is not the next one begins other music.
    extra.mass *= rate * (skip ? skipDiscount : 1) * (1 - pauseOf(gap_));
    extra.slips.add();
  }
  extra.mass *= trust(from);
  extra.ornament = near ? pitch : 0;
  offer(extra, lasting);
}

// The note is one of this event's, a late one of the event before, or an extra one.
void NoteDecoder::stay(const Hypothesis& from, float pitch) {
  const Chart& chart = context_.chart;
  const Trail& trail = from.trail;
  const Node& node = chart[trail.node];
  const auto age = static_cast<float>(time_ - trail.onset);
  const float lasting = this->lasting(from);

  if (const Fit own = fit(trail.node, from.played, pitch); own.key >= 0 && !node.compound()) {
    Hypothesis fuller = from;
    fuller.mass *= own.closeness * spreadDensity(gap_) / (1 + age / longestRoll) /
                   static_cast<float>(unplayed(trail.node, from.played));
    fuller.mass *= from.slips.keepChance();
    fuller.played |= 1U << own.key;
    fuller.ornament = 0;
    return offer(fuller, lasting);
  }
  if (const Sound* sound = innerSound(from, pitch)) {
    Hypothesis inner = from;
    // Other music soon learns a trill, and must not foresee it better than the score does.
    inner.mass *= std::max(innerRate, otherRate_);
    inner.reached = std::max(from.reached, sound->from);
    return offer(inner, lasting);
  }

  addExtra(from, pitch, lasting);

  if (const Fit late = fit(trail.before, from.playedBefore, pitch);
      late.key >= 0 && !chart[trail.before].compound()) {
    Hypothesis fuller = from;
    // This pays back what the note cost when it was taken for dropped.
    fuller.mass *= late.closeness * spreadDensity(static_cast<float>(time_ - trail.onsetBefore)) *
                   lateChance / from.slips.dropChance(1);
    fuller.playedBefore |= 1U << late.key;
    offer(fuller, lasting);
  }
  // The hands may be so far apart that two events change places.
  if (trail.before >= 0 && trail.before < trail.node - 1 && trail.run > 1 &&
      fit(trail.node - 1, 0, pitch).key >= 0) {
    Hypothesis swapped = from;
    swapped.mass *= lateChance * spreadDensity(age);
    offer(swapped, lasting);
  }
}

// The note begins the event `node`.
void NoteDecoder::arrive(const Hypothesis& from, int node, const Route& route, float pitch) {
  const Chart& chart = context_.chart;
  const Node& to = chart[node];
  const bool mayBeWrong = route.missed == 0 && !to.hook && !from.waiting;
  std::array<Fit, 3> fits;  // an octave down, as written, and an octave up
  for (const int octave : {-1, 0, 1}) {
    if (octaveChance(from, octave) > 0)
      fits[octave + 1] = fit(node, 0, pitch + 12 * static_cast<float>(from.octave - octave));
  }
  if (!mayBeWrong && std::ranges::none_of(fits, [](const Fit& first) { return first.key >= 0; })) return;
  const auto age = static_cast<float>(time_ - from.trail.onset);
  Hypothesis child = from;
  float density = from.waiting ? entryChance(from) * gapDensity_ : timingOf(from, route).density(age);
  if (route.missed > 0 && !from.waiting) {
    density =
        std::lerp(density, timingOf(from, {.span = chart[from.trail.node].seconds}).density(age), cutShare);
  }
  const bool resumed = from.waiting || age > stopAge(route.span);
  if (resumed && !from.waiting) density = resumeRate * survival(from, route);
  child.mass *= route.chance * density;
  child.reached = 0;
  child.trail.arrive(node, time_);
  if (route.landing >= 0) child.trail.jump(route.source, route.landing);
  child.playedBefore = from.waiting ? ~0U : from.played;
  child.waiting = child.opening = false;
  child.wrong = 0;
  // One note of a full chord is too likely by chance to end a wait.
  const int keys = unplayed(node, 0);
  const int needed = resumed && keys >= fullChord ? 2 : 0;
  child.strays = child.ornament = 0;
  child.free = to.fermata;
  if (route.missed > 0) child.slips.add();
  if (!route.free && !to.grace && !to.fermata && !chart[from.trail.node].grace)
    child.pace = from.pace.learn(route.span, age);
  child.pace = child.pace.enter(to);

  const float mass = child.mass / static_cast<float>(std::max(1, keys));
  for (const int octave : {-1, 0, 1}) {
    const Fit& first = fits[octave + 1];
    child.octave = octave;
    if (first.key >= 0) {
      child.mass = mass * first.closeness * octaveChance(from, octave);
      child.played = 1U << first.key;
      // At a keyboard, one note in another octave is more often a doubling or an ornament.
      child.needed = octave != from.octave && octave != 0 && !chart.melodic() ? 2 : needed;
      offer(child);
    } else if (octave == from.octave && mayBeWrong) {
      Hypothesis slip = child;
      slip.mass = mass * wrongChance(from, node, pitch);
      slip.slips.add();
      slip.played = 0;
      slip.wrong = 1;
      slip.ornament = distance(node, pitch) < nearSemitones ? pitch : 0;
      // The other notes of a chord will tell, and two wrong notes running may be another piece.
      const bool doubtful = keys > 1 || from.wrong > 0 || from.trail.run < 2 || route.free ||
                            age > timelyRatio * from.pace.toSeconds(route.span) + timelySeconds;
      slip.needed = std::max(needed, doubtful ? 1 : 0);
      offer(slip);
    }
  }
}

// Tries each event from `node` on, passing over silent ones freely and over others at a cost.
void NoteDecoder::explore(const Hypothesis& from, int node, Route route, float pitch) {
  const Chart& chart = context_.chart;
  for (const int end = std::min(chart.size(), node + mostPassed); node <= end; ++node) {
    if (route.landing < 0 && !(from.opening && node - 1 == from.trail.node)) {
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
      const float miss = from.slips.missChance(event, unplayed(node, 0)) *
                         (from.waiting && !event.grace ? entryMissScale : 1);
      const float reached = route.chance;
      route.chance = reached * (1 - miss);
      arrive(from, node, route, pitch);
      route.chance = reached * miss;
      if (++route.missed > mostMissed || event.hook) return;
    }
    route.span += event.seconds;
    route.free = route.free || event.fermata;
  }
}

// The note begins a later event, and what is left of this one is dropped.
void NoteDecoder::moveOn(Hypothesis from, float pitch) {
  const int node = from.trail.node, keys = unplayed(node, 0);
  Route route{.span = context_.chart[node].seconds, .free = from.free};
  if (keys > 1 && !from.waiting && from.trail.run > 0) {
    const int dropped = std::max(0, unplayed(node, from.played) - from.wrong);
    route.chance = from.slips.dropChance(dropped);
    from.slips.leave(keys, dropped);
  }
  explore(from, node + 1, route, pitch);
}

// The note is from other music: more of it, or its first.
void NoteDecoder::stray() {
  float leaving = 0;
  for (const Hypothesis& from : beam_) {
    if (!from.waiting) {
      leaving += from.weight * strayChance * (1 + relapseGain * strayed_) +
                 from.mass * lasting(from) * waitStrayRate * pauseOf(gap_) / gapDensity_;
      continue;
    }
    Hypothesis longer = from;
    longer.mass *= (1 - entryChance(from)) * otherRate_;
    ++longer.strays;
    offer(longer);
  }
  const Hypothesis& best = beam_.front();
  offer({.trail = context_.reporter.place(),
         .octave = best.octave,
         .waiting = true,
         .strays = 1 + strayed_,
         .free = true,
         .pace = best.pace,
         .mass = leaving * otherRate_});
}

void NoteDecoder::leap(float pitch) {
  const Hypothesis& best = beam_.front();
  pitch -= 12 * static_cast<float>(best.octave);
  context_.leaps.hear(static_cast<int>(std::lround(pitch)), gap_);
  if (!context_.settings.recovery) return;
  float scale = 0;
  for (const Hypothesis& from : beam_) {
    const float astray =
        std::lerp(strayLeapScale * strayNotes / (strayNotes + from.strays), pauseLeapScale, pauseOf(gap_));
    scale += from.weight * (from.waiting ? gapDensity_ * (from.strays > 0 ? astray : openingLeapScale)
                                         : 1 / (1 + relapseGain * strayed_));
  }
  // A player who is practising goes back promptly.
  const float gap = std::min(gap_, longestLeapGap), restartDensity = 1 / (1 + gap * gap);
  for (const Leap& leap : context_.leaps.propose(context_.reporter.reported(), context_.started, best.pace)) {
    const Fit first = fit(leap.node, 0, pitch);
    if (first.key < 0) continue;
    Hypothesis child{.trail = best.trail,
                     .octave = best.octave,
                     .played = 1U << first.key,
                     .playedBefore = ~0U,
                     .slips = best.slips.rested(),
                     .free = context_.chart[leap.node].fermata,
                     .pace = best.pace,
                     .mass = (leap.chance * leapScale + leap.practice * restartDensity) * scale /
                             static_cast<float>(std::max(1, unplayed(leap.node, 0)))};
    child.trail.leap(leap.node, time_);
    child.trail.arrive(leap.node, time_);
    child.pace.doubt += 0.01F;
    offer(child);
  }
}

void NoteDecoder::prune() {
  if (next_.empty()) return;
  const auto state = [](const Hypothesis& h) {
    return std::tie(h.trail.node, h.trail.onset, h.trail.laps, h.octave, h.played, h.ornament, h.waiting);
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

// The first notes were other music after all, so it waits for them again.
void NoteDecoder::undoFalseStart() {
  const Hypothesis& best = beam_.front();
  if (!context_.started) {
    home_ = context_.reporter.reported();
  } else if (best.opening && best.weight > noteQuorum && best.strays >= falseStartNotes) {
    context_.reporter.reset(home_);
    context_.started = false;
    placed_.reset();
  }
}

std::span<const Verdict> NoteDecoder::decide() {
  const int reported = context_.reporter.reported();
  beliefs_.clear();
  for (const Hypothesis& hypothesis : beam_) {
    Trail trail = hypothesis.trail;
    // A wrong note stands for its event in time or not at all.
    const bool stale = hypothesis.wrong > 0 && time_ - trail.onset > timelySeconds;
    if (std::popcount(hypothesis.played) < std::max(hypothesis.needed, stale ? 1 : 0) &&
        trail.node > reported)
      trail = context_.reporter.place();
    beliefs_.push_back({trail, hypothesis.weight});
  }
  return context_.reporter.decide(beliefs_, noteQuorum, context_.settings.zigzag);
}

std::span<const Verdict> NoteDecoder::hear(float pitch, double time) {
  gap_ = static_cast<float>(std::max(0.0, time - time_));
  time_ = std::max(time_, time);
  gapDensity_ = other_.densityOf(gap_);
  otherRate_ = gapDensity_ * other_.chanceOf(pitch, gap_);
  next_.clear();
  heaviest_ = 0;
  stray();
  leap(pitch);
  for (Hypothesis& from : beam_) {
    from.slips.hear(gap_);
    from.mass *= from.slips.rightChance();
    const float written = pitch - 12 * static_cast<float>(from.octave);
    if (!from.waiting) stay(from, written);
    moveOn(from, written);
  }
  prune();
  other_.hear(pitch, gap_);
  const Hypothesis& best = beam_.front();
  context_.grip.hear(
      noteTime,
      !best.waiting && distance(best.trail.node, pitch - 12 * static_cast<float>(best.octave)) < 0.8F);
  strayed_ = best.waiting ? std::min(best.strays, mostStrayed) : strayed_ * strayedMemory;
  if (!best.waiting) placed_ = best;
  undoFalseStart();
  return decide();
}

std::span<const Verdict> NoteDecoder::wait(const Keyboard& keyboard, double time) {
  const Chart& chart = context_.chart;
  // Whatever was played before the start is over.
  if (!context_.started && time - time_ > pauseSeconds) context_.grip = {};
  if (!placed_) return {};
  const Hypothesis& best = *placed_;
  const int last = context_.reporter.reported(), next = last + 1, struck = best.trail.node;
  if (struck > last || next - struck > mostPassed || next >= chart.size()) return {};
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
