#include "listener/notes/transitions.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "listener/notes/other_music.hpp"

namespace colla::listener {
namespace {

constexpr float lightestShare = 1e-17F;  // of the whole weight; more is quicker, and never finds a far leap

constexpr float longestRoll = 1;       // seconds after which a chord is half as likely to go on
constexpr float lateChance = 0.3F;     // that a note which seemed left out comes after the next event
constexpr float innerRate = 3;         // for each second, of a note of a trill or a multi
constexpr float restrikeRate = 0.04F;  // likewise, of a key of the event that is struck again
constexpr float cutShare = 0.5F;       // of missed events, those whose time is left out too
constexpr int mostMissed = 4, mostPassed = 64;

constexpr float nearSemitones = 2.5F;  // from an event, within which slips are likelier
// An unwritten ornament goes on by small, quick steps, at this rate for each second and each pitch.
constexpr float ornamentRate = 1;
constexpr float ornamentSemitones = 3.5F;
constexpr float ornamentSeconds = 0.2F;
// A voice scoops and wavers, and a tracker makes notes of that: at this rate, and this near the key.
constexpr float waverRate = 0.05F;
constexpr float waverSemitones = 1.5F;

// Scales a slip on the pitch that comes next but one, which more often means that a note was left out.
constexpr float skipDiscount = 0.04F;
constexpr float wrongChordShare = 0.5F;  // of its rate in other music, for another wrong note of a chord
constexpr float timelyRatio = 1.5F;  // of its written time, within which a wrong note fires its event's cue

// The chances that a keyboard player begins in the wrong octave, slips into one, and comes back.
constexpr float wrongOctaveChance = 0.005F;
constexpr float octaveSlipChance = 0.001F;
constexpr float octaveReturnChance = 0.2F;
// A first note that is this many semitones from the known tuning waits for the next to bear it out.
constexpr float farTuning = 0.8F;

// Other music begins at any note, or at a rate for each second of a wait. More gives up on a messy
// passage sooner, and less lets more of another piece fire cues.
constexpr float strayChance = 0.0002F;
constexpr float waitStrayRate = 0.5F;
constexpr float entryMissScale = 0.1F;  // on the chance that an event is missed, for the first of an entry
constexpr int fullChord = 3;            // keys

// After a stop or a leap, a hypothesis has to prove itself by the right notes of these events, and of one
// more for each nat of lost trust. More fires fewer cues in another piece, and loses a messy player sooner.
constexpr float provingEvents = 4;
// Until then, a slip is at most this share as likely as the same note in other music.
constexpr float unprovenSlipShare = 0.15F;
// A stop is a note that comes later than this many times its due, and these seconds.
constexpr float stopRatio = 2;
constexpr float stopSeconds = 1;

// On Leap::chance, since a note says more than a sound does. More finds a skip sooner.
constexpr float leapScale = 0.003F;
constexpr float farSlipScale = 0.1F;  // less finds a player who leaps and slips later
constexpr float longestLeapGap = 5;   // seconds; a longer silence makes a restart no less likely

}  // namespace

Timing Transitions::timingOf(const Hypothesis& from, const Route& route) const {
  return {
      from.pace, {from.pace.toSeconds(route.span)}, context_.varianceOf(chart_[from.trail.node]), route.free};
}

// The chance that the route has not been taken by now.
float Transitions::survival(const Hypothesis& from, const Route& route) const {
  return timingOf(from, route).survival(std::min(ageOf(from), stopAge(route.span)))[0];
}

// The chance that the player has not yet gone on to the next event with a note in it.
float Transitions::lasting(const Hypothesis& from) const {
  const int node = from.trail.node;
  Route route{.span = chart_[node].seconds, .free = from.free};
  for (int next = node + 1; next < std::min(chart_.size(), node + mostPassed) && chart_[next].unstruck;
       ++next)
    route.span += chart_[next].seconds;
  return survival(from, route);
}

// Scales the chance of a wrong or an extra note, far from the reported place: ahead of it, or anywhere just
// after other music.
float Transitions::slipScale(const Hypothesis& from) const {
  const int ahead = from.trail.node - context_.reporter.reported();
  const bool strayed = trust_.lately() > Trust::falseStartNotes;
  return ahead > mostMissed || (ahead < -mostMissed && strayed) ? farSlipScale : 1;
}

// A singer may take any octave. At a keyboard it is a slip, and is soon put right.
float Transitions::octaveChance(const Hypothesis& from, int octave) const {
  if (octave == from.octave) return 1;
  if (chart_.melodic()) return context_.started ? octaveChangeChance : octaveStartChance;
  if (octave == 0) return octaveReturnChance;
  if (from.opening) return wrongOctaveChance;
  return from.octave == 0 && !from.waiting ? octaveSlipChance : 0;
}

// The note is this key of the hypothesis's event.
void Transitions::strike(Hypothesis& hypothesis, const KeyMatch::Fit& fit) const {
  hypothesis.mass *= fit.chance;
  if (hypothesis.played == 0) hypothesis.unproven -= 1;
  hypothesis.played |= 1U << fit.key;
  if (!note_.tracked) return;
  Intonation& intonation = hypothesis.intonation;
  if (!intonation.settled &&
      std::min(std::abs(fit.error), std::abs(fit.error - intonation.offset)) > farTuning)
    hypothesis.needed = 2;
  intonation = intonation.learn(fit.error);
}

// A sloppy enough player would explain any music. So an unproven hypothesis gains on other music by right
// notes alone, and a slip is at most `share` as likely for it.
void Transitions::offerSlip(const Hypothesis& from, Hypothesis slip, float share, float lasting) {
  if (context_.restarts.any()) share = 1;  // one who is practising slips often
  if (slip.unproven > 0) slip.mass = std::min(slip.mass, from.weight * share * note_.otherRate / lasting);
  beam_.offer(slip, lasting);
}

void Transitions::addExtra(const Hypothesis& from, float lasting) {
  const int node = from.trail.node;
  const KeyMatch match = matchFor(from);
  Hypothesis extra = from;
  const bool near = std::min(match.distance(node), match.distance(node + 1)) < nearSemitones;
  const bool running =
      std::abs(match.written() - from.ornament) < ornamentSemitones && note_.gap < ornamentSeconds;
  const float rate = from.slips.extraRate(near, note_.gap, from.pace.toSeconds(chart_[node].seconds));
  if (from.wrong > 0 && from.wrong < unplayed(chart_, node, from.played) && ageOf(from) < timelySeconds) {
    // A hand in the wrong place gets the whole chord wrong.
    extra.mass *= std::max(wrongChordShare * note_.otherRate, rate);
    ++extra.wrong;
  } else if (near && running) {
    extra.mass *= std::max(ornamentRate, note_.otherRate);
  } else {
    const float distance = match.distance(node);
    extra.mass *= rate + (distance < 0.5F ? restrikeRate : 0) +
                  (note_.tracked && distance < waverSemitones ? waverRate : 0);
    if (chart_.melodic() && match.begins(node + 2)) extra.mass *= skipDiscount;
    // After a pause, a note that is not the next one begins other music.
    extra.mass *= 1 - pauseOf(note_.gap);
    extra.slips.add();
  }
  extra.mass *= slipScale(from);
  extra.ornament = near ? match.written() : 0;
  offerSlip(from, extra, near && running ? 1 : unprovenSlipShare, lasting);
}

// The note is one of this event's, a late one of the event before, or an extra one.
void Transitions::stay(const Hypothesis& from) {
  const Trail& trail = from.trail;
  const KeyMatch match = matchFor(from);
  const float lasting = this->lasting(from);

  if (const KeyMatch::Fit own = match.fit(trail.node, from.played);
      own.key >= 0 && !chart_[trail.node].compound()) {
    Hypothesis fuller = from;
    fuller.mass *= spreadDensity(note_.gap) / (1 + ageOf(from) / longestRoll) * from.slips.keepChance() /
                   static_cast<float>(unplayed(chart_, trail.node, from.played));
    fuller.ornament = 0;
    strike(fuller, own);
    return beam_.offer(fuller, lasting);
  }
  if (const Sound* sound = match.innerSound(trail.node, from.reached)) {
    Hypothesis inner = from;
    // Other music soon learns a trill, and must not foresee it better than the score does.
    inner.mass *= std::max(innerRate, note_.otherRate);
    inner.reached = std::max(from.reached, sound->from);
    return beam_.offer(inner, lasting);
  }

  addExtra(from, lasting);

  if (const KeyMatch::Fit late = match.fit(trail.before, from.playedBefore);
      late.key >= 0 && !chart_[trail.before].compound()) {
    Hypothesis fuller = from;
    // This pays back what the note cost when it was taken for dropped.
    fuller.mass *= late.chance * spreadDensity(static_cast<float>(note_.time - trail.onsetBefore)) *
                   lateChance / from.slips.dropChance(1);
    fuller.playedBefore |= 1U << late.key;
    beam_.offer(fuller, lasting);
  }
  // The hands may be so far apart that two events change places.
  if (trail.before >= 0 && trail.before < trail.node - 1 && trail.run > 1 && match.begins(trail.node - 1)) {
    Hypothesis swapped = from;
    swapped.mass *= lateChance * spreadDensity(ageOf(from));
    offerSlip(from, swapped, unprovenSlipShare, lasting);
  }
}

// The hypothesis that the event `node` begins now, with a key that is yet to be chosen.
NoteHypothesis Transitions::travel(const Hypothesis& from, int node, const Route& route) const {
  const Node &left = chart_[from.trail.node], &to = chart_[node];
  const float age = ageOf(from);
  const bool resumed = from.waiting || age > stopAge(route.span);
  float density = 0;
  if (from.waiting) {
    density = trust_.entryChance(from.strays, note_.gap) * note_.gapDensity;
  } else if (resumed) {
    density = resumeRate * survival(from, route);
  } else {
    density = timingOf(from, route).density(age);
    if (route.missed > 0)
      density = std::lerp(density, timingOf(from, {.span = left.seconds}).density(age), cutShare);
  }
  const int keys = unplayed(chart_, node);
  const bool stopped =
      resumed || (!route.free && age > stopSeconds + stopRatio * from.pace.toSeconds(route.span));
  const bool timed = !route.free && !to.grace && !to.fermata && !left.grace;
  Hypothesis child{.trail = from.trail,
                   .octave = from.octave,
                   .intonation = from.intonation,
                   .playedBefore = from.waiting ? ~0U : from.played,
                   .slips = from.slips,
                   // One note of a full chord is too likely by chance to end a wait.
                   .needed = resumed && keys >= fullChord ? 2 : 0,
                   .unproven = stopped ? provingEvents + distrust_ : from.unproven,
                   .free = to.fermata,
                   .pace = (timed ? from.pace.learn(route.span, age) : from.pace).enter(to),
                   .mass = from.mass * route.chance * density / static_cast<float>(std::max(1, keys))};
  child.trail.arrive(node, note_.time);
  if (route.landing >= 0) child.trail.jump(route.source, route.landing);
  if (route.missed > 0) child.slips.add();
  return child;
}

// The note begins the event `node`.
void Transitions::arrive(const Hypothesis& from, int node, const Route& route) {
  for (const int octave : {-1, 0, 1}) {
    const float chance = octaveChance(from, octave);
    if (chance == 0) continue;
    const KeyMatch match = note_.matchFor(chart_, from, octave);
    if (const KeyMatch::Fit first = match.fit(node); first.key >= 0) {
      Hypothesis child = travel(from, node, route);
      child.mass *= chance;
      child.octave = octave;
      // At a keyboard, one note in another octave is more often a doubling or an ornament.
      if (octave != from.octave && octave != 0 && !chart_.melodic()) child.needed = 2;
      strike(child, first);
      beam_.offer(child);
    } else if (octave == from.octave && route.missed == 0 && !chart_[node].hook && !from.waiting) {
      Hypothesis slip = travel(from, node, route);
      const bool near = match.distance(node) < nearSemitones;
      slip.mass *=
          slipScale(from) * from.slips.wrongChance(near) * (match.begins(node + 1) ? skipDiscount : 1);
      slip.slips.add();
      slip.wrong = 1;
      slip.ornament = near ? match.written() : 0;
      // The other notes of a chord will tell, and two wrong notes running may be another piece.
      const bool doubtful = unplayed(chart_, node) > 1 || from.wrong > 0 || from.trail.run < 2 ||
                            route.free ||
                            ageOf(from) > timelyRatio * from.pace.toSeconds(route.span) + timelySeconds;
      slip.needed = std::max(slip.needed, doubtful ? 1 : 0);
      offerSlip(from, slip, unprovenSlipShare);
    }
  }
}

// Tries each event from `node` on, passing over silent ones freely and over others at a cost.
void Transitions::explore(const Hypothesis& from, int node, Route route) {
  for (const int end = std::min(chart_.size(), node + mostPassed); node <= end; ++node) {
    if (route.landing < 0 && !(from.opening && node - 1 == from.trail.node)) {
      for (const int target : chart_[node - 1].jumps) {
        Route turned = route;
        turned.source = node - 1;
        turned.landing = target;
        explore(from, target, turned);
      }
    }
    if (node == end || chart_[node].manual) return;
    const Node& event = chart_[node];
    if (!event.unstruck) {
      const float miss = from.slips.missChance(event, unplayed(chart_, node)) *
                         (from.waiting && !event.grace ? entryMissScale : 1);
      const float reached = route.chance;
      route.chance = reached * (1 - miss);
      arrive(from, node, route);
      route.chance = reached * miss;
      if (++route.missed > mostMissed || event.hook) return;
    }
    route.span += event.seconds;
    route.free = route.free || event.fermata;
  }
}

// The note begins a later event, and what is left of this one is dropped.
void Transitions::moveOn(Hypothesis from) {
  const int node = from.trail.node, keys = unplayed(chart_, node);
  Route route{.span = chart_[node].seconds, .free = from.free};
  if (keys > 1 && !from.waiting && from.trail.run > 0) {
    const int dropped = std::max(0, unplayed(chart_, node, from.played) - from.wrong);
    route.chance = from.slips.dropChance(dropped);
    from.slips.leave(keys, dropped);
  }
  explore(from, node + 1, route);
}

// The note is from other music: more of it, or its first. Just after other music, that is likelier again.
void Transitions::stray() {
  float leaving = 0;
  for (const Hypothesis& from : beam_.hypotheses()) {
    if (!from.waiting) {
      leaving += from.weight * strayChance * (1 + trust_.lately()) +
                 from.mass * lasting(from) * waitStrayRate * pauseOf(note_.gap) / note_.gapDensity;
      continue;
    }
    Hypothesis longer = from;
    longer.mass *= (1 - trust_.entryChance(from.strays, note_.gap)) * note_.otherRate;
    ++longer.strays;
    beam_.offer(longer);
  }
  const Hypothesis& best = beam_.best();
  beam_.offer({.trail = context_.reporter.place(),
               .octave = best.octave,
               .intonation = {.offset = context_.tuning},
               .waiting = true,
               .strays = 1 + trust_.lately(),
               .free = true,
               .pace = best.pace,
               .mass = leaving * note_.otherRate});
}

void Transitions::leap() {
  const Hypothesis& best = beam_.best();
  const KeyMatch match = matchFor(best);
  context_.leaps.hear(static_cast<int>(std::lround(match.written())), note_.gap);
  if (!context_.settings.recovery) return;
  // A player who is practising goes back promptly, or after trying a few notes of their own.
  const float gap = std::min(note_.gap, longestLeapGap), restartDensity = 1 / (1 + gap * gap);
  float chanceGain = 0, practiceGain = 0;
  for (const Hypothesis& from : beam_.hypotheses()) {
    if (from.waiting) {
      chanceGain += from.weight * note_.gapDensity * trust_.leapScale(from.strays, note_.gap);
      practiceGain += from.weight * note_.gapDensity * trust_.level();
    } else {
      chanceGain += from.weight / (1 + trust_.lately());
      practiceGain += from.weight / (1 + trust_.lately()) * restartDensity;
    }
  }
  for (const Leap& leap : context_.leaps.propose(context_.reporter.reported(), context_.started, best.pace)) {
    const KeyMatch::Fit first = match.fit(leap.node);
    if (first.key < 0) continue;
    Hypothesis child{.trail = best.trail,
                     .octave = best.octave,
                     .intonation = best.intonation,
                     .playedBefore = ~0U,
                     .slips = best.slips.rested(),
                     .unproven = provingEvents + distrust_,
                     .free = chart_[leap.node].fermata,
                     .pace = best.pace,
                     .mass = (leap.chance * leapScale * chanceGain + leap.practice * practiceGain) /
                             static_cast<float>(std::max(1, unplayed(chart_, leap.node)))};
    child.trail.leap(leap.node, note_.time);
    child.trail.arrive(leap.node, note_.time);
    child.pace.doubt += 0.01F;
    strike(child, first);
    beam_.offer(child);
  }
}

void Transitions::offerAll() {
  // A leap must stay in the beam for its notes to tell, however little it is trusted at first.
  beam_.open(lightestShare * trust_.level());
  if (context_.settings.fixedTuning) {
    for (Hypothesis& from : beam_.hypotheses())
      from.intonation = {.scatter = from.intonation.scatter, .settled = true};
  }
  stray();
  leap();
  for (Hypothesis& from : beam_.hypotheses()) {
    from.slips.hear(note_.gap);
    from.mass *= from.slips.rightChance();
    if (!from.waiting) stay(from);
    moveOn(from);
  }
}

}  // namespace colla::listener
