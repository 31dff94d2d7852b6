#include "listener/audio/audio_decoder.hpp"

#include <algorithm>
#include <cmath>

#include "listener/audio/match.hpp"

namespace colla::listener {
namespace {

constexpr std::size_t mostArrivals = 1024, mostHypotheses = Pruner::beamWidth + mostArrivals;
constexpr float lightest = 5e-11F;  // a share of the whole weight
// A way on is not tried when it has less than this weight, and this share of its parent's.
constexpr float lightArrival = 6e-5F;
constexpr float arrivalShare = 0.03F;
// Both are this much less for a note that seems to be beginning, so that a far place or key gets its chance.
constexpr float attackEase = 0.1F;

constexpr float startRate = 3;  // the chance for each second of waiting that the next note comes
// The log of the chance for each second that the player stops and other sound takes over, while on time and
// when overdue by these seconds. Higher is lost sooner in another piece, and in a run of wrong notes too.
constexpr float stopCost = -15;
constexpr float overdueStopCost = -1;
constexpr float overdueSeconds = 2;
// The chance that a note is left out with its time, so that the next comes in its place. Among chords it
// is less, since the notes of one may pass for the next.
constexpr float skipChance = 0.012F;
constexpr float chordSkipChance = 0.003F;
// The weight that the next event gets when a strange note comes at its time, against that note's being no
// event at all. More finds the event after it sooner, and is later with the event itself after an ornament.
constexpr float wrongNoteOdds = 0.03F;
constexpr float wrongNoteSeconds = 0.1F;  // how near its time that is
// Nats a hop against a wrong note while the event before still sounds, since then it was someone else's.
constexpr float holdingCost = 0.3F;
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
constexpr float overdueAttack = 3;  // for a late note that the next may pass for

// In semitones: how far from its tuning a note is looked for, and how far from the written one, octaves
// apart.
constexpr int widestMiss = 3, widestShift = 5;
constexpr float habitSeconds = 5;  // longer forgets a skip's strange notes better, and lags behind a drift

// Until this many events have been played, the notes beside them count for other sound. More fires fewer cues
// in dense music that is not the piece, and is later with a soloist who begins over an accompaniment.
constexpr int openingEvents = 3;

constexpr float faintPatience = 0.3F;  // seconds
constexpr float practiceScale = 0.3F;  // on Leap::practice, since a strike may be no note at all
// On Leap::onward while the player is playing, since a note of sound tells less than a key does. More finds a
// cut sooner, and takes wrong notes for one.
constexpr float onwardScale = 200;
// On every leap before the start. More finds a player who begins in the middle sooner, and other music too.
constexpr float entryScale = 2e5F;
constexpr float chordShare = 0.1F;  // of both, since the harmonies of a piece keep coming back
// And after a start that may have been chance, until these events running have proved it.
constexpr float unprovenScale = 0.01F;
constexpr int provingEvents = 8;
constexpr float provingDoubt = 1e-4F;  // the weight that may then be left waiting
constexpr float strikeAge = 0.025F;    // how old a note is, in seconds, when it is found without the score

constexpr float explainedShare = 0.3F;  // of an event's keys that must sound for it to account for the sound
constexpr float falseStartWeight = 0.66F;  // back at the start, for the notes since to count for nothing
constexpr float doubtfulFit = 0.75F;       // below it, leaps are also tried at the nominal tuning
constexpr double longestCoast = 10;        // seconds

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

AudioDecoder::AudioDecoder(Context& context) : context_(context), pruner_(mostHypotheses) {
  beam_.reserve(mostHypotheses);
  next_.reserve(mostHypotheses);
  arrivals_.reserve(mostArrivals);
  beliefs_.reserve(mostHypotheses);
}

void AudioDecoder::start(const Start& start) {
  const int node = context_.reporter.reported();
  time_ = lastStrike_ = start.time;
  best_ = {.node = node,
           .role = start.sounding ? Role::playing : Role::waiting,
           .weight = 1,
           .heard = true,
           .free = true,
           .pace = start.pace};
  best_.intonation.offset = context_.tuning;
  if (start.sounding) best_.shift = static_cast<int>(std::lround(context_.tuning - grid_));
  habit_ = best_.intonation;
  other_ = {};
  origin_ = start.sounding ? std::nullopt : std::optional(node);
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
  restartFromBest();
}

void AudioDecoder::restartFromBest() {
  best_.schedule(context_);
  beam_.assign(1, best_);
  waiting_ = best_.waiting() ? 1 : 0;
  playing_ = -1;
  trust_ = 1;
}

void AudioDecoder::keepUp(double onset) {
  if (!context_.reporter.hasLeft(best_.node)) return gatherRests();
  const int node = context_.reporter.reported();
  best_ = {.node = node,
           .shift = best_.shift,
           .weight = 1,
           .heard = true,
           .free = context_.chart[node].fermata,
           .blur = best_.blur,
           .intonation = best_.intonationAfter(context_.settings, grid_),
           .pace = best_.pace.enter(context_.chart[node]),
           .trail = best_.trail};
  best_.trail.arrive(node, onset);
  restartFromBest();
}

// Silence cannot tell one rest from the next, so those that the clock has passed would keep their weight.
void AudioDecoder::gatherRests() {
  const int node = context_.reporter.reported();
  const auto passed = [&](const Hypothesis& hypothesis) {
    return hypothesis.node < node - 1 && !hypothesis.waiting() && context_.chart[hypothesis.node].rest();
  };
  const auto heir = std::ranges::find_if(beam_, [&](const Hypothesis& hypothesis) {
    return hypothesis.node >= node - 1 && hypothesis.node <= node && !hypothesis.waiting();
  });
  if (heir == beam_.end()) return;
  for (const Hypothesis& hypothesis : beam_) {
    if (passed(hypothesis)) heir->weight += hypothesis.weight;
  }
  std::erase_if(beam_, passed);
  playing_ = -1;
}

void AudioDecoder::forgetTuning() {
  // Without its attack, the present note cannot settle the tuning again on the keys that it had.
  const auto forget = [](Hypothesis& hypothesis) {
    hypothesis.intonation = {};
    hypothesis.attack = hypothesis.pitchSum = hypothesis.pitchSeconds = 0;
  };
  for (Hypothesis& hypothesis : beam_) forget(hypothesis);
  forget(best_);
  habit_ = {};
}

void AudioDecoder::offer(const Arrival& arrival, float least) {
  if (arrival.weight > least && arrivals_.size() < mostArrivals) arrivals_.push_back(arrival);
}

// Shares an arrival out among the keys on which its parent's intonation may put it.
void AudioDecoder::offerShifts(const Arrival& arrival, float least, const Evidence* attack) {
  const Chart& chart = context_.chart;
  const Node& to = chart[arrival.node];
  const float eased = std::max(lightest * trust_, attack != nullptr ? attackEase * least : least);
  if (arrival.weight <= eased) return;
  if (to.unstruck) return offer(arrival, least);
  const auto offerAt = [&](int shift, float weight) {
    if (weight > least ||
        (attack != nullptr && weight > eased && Match(context_, *attack, shift).attack(to, 0) > 0))
      offer({arrival.node, shift, weight, arrival.parent, arrival.way}, eased);
  };
  const Hypothesis& parent = beam_[arrival.parent];
  const Intonation intonation = parent.intonationAfter(context_.settings, grid_);
  const float interval = std::abs(chart.interval(parent.node, arrival.node));
  const float onward = arrival.node < to.barrier ? chart.interval(arrival.node, arrival.node + 1) : 0;
  // Nobody misses every note of a chord by the same amount.
  const bool single = chart.sounds(to)[0].keyCount == 1;
  const int own = octavesOf(arrival.shift),
            reach = !intonation.settled || (single && attack != nullptr) ? widestMiss : 1;
  const int nearest = static_cast<int>(std::lround((intonation.settled ? intonation.offset : 0) - grid_));
  const float octaveChance = context_.started ? octaveChangeChance : octaveStartChance;
  for (int semitones = std::max(nearest - reach, -widestShift);
       semitones <= std::min(nearest + reach, widestShift); ++semitones) {
    const float pitch = grid_ + static_cast<float>(semitones);
    float weight = arrival.weight * intonation.chanceOf(pitch, interval);
    if (to.hook && habit_.misses(pitch)) continue;
    if (intonation.misses(pitch)) {
      // With misses, any tune would fit somewhere in the score, and at any tuning.
      const bool justLeapt = parent.trail.entry >= 0 && parent.trail.run < provingEvents;
      if (to.hook || justLeapt || context_.settings.fixedTuning) continue;
      // From a sure player, the pitch of the note after is that note, with this one left out.
      if (static_cast<float>(semitones - nearest) == onward) weight *= intonation.unsureness();
    }
    offerAt(own + semitones, weight);
    if (!chart.melodic()) continue;
    for (const int octave : {-12, 0, 12}) {
      if (octave != own) offerAt(octave + semitones, weight * octaveChance);
    }
  }
}

// Ages a hypothesis, and offers the weight that leaves it to the events that may come next.
void AudioDecoder::moveOn(int index, float step, const Evidence* attack) {
  Hypothesis& from = beam_[index];
  const Chart& chart = context_.chart;
  const Node& node = chart[from.node];
  const float trust = from.waiting() ? other_.trust.level(context_.proven) : 1;
  const float least = std::max(lightest * trust_, trust * std::min(lightArrival, from.weight * arrivalShare));
  // Once the player has stopped, it is no older and no less likely for waiting on.
  const bool ageless = from.waiting() || from.age > stopAge(node.seconds);
  Timing::Ways leaving = from.pending;
  float before = 0, after = 0;
  if (!ageless) from.pending = from.timing.survival(from.age += step);
  for (int k = 0; k < wayCount; ++k) {
    before += leaving[k];
    if (ageless) {
      leaving[k] = step * (from.waiting() ? from.chances[k] * trust * startRate : leaving[k] * resumeRate);
    } else {
      leaving[k] -= from.pending[k] *= from.chances[k];
    }
    after += from.pending[k];
  }
  const float share = from.waiting() ? from.weight : from.weight / before;
  from.weight *= after / before;
  if ((node.hook || faint_) && !from.heard) return;
  // A trace of a hook is not enough to go on by: it must be reported by the event after it.
  const Trail reported = context_.reporter.place();
  if (from.node > chart[reported.node].barrier && from.trail.laps <= reported.laps) return;

  for (int k = 0; k < wayCount && from.node + 1 + k <= node.barrier; ++k) {
    // Only a note can end the wait.
    if (!from.waiting() || !chart[from.node + 1 + k].unstruck)
      offerShifts({from.node + 1 + k, from.shift, share * leaving[k], index, k}, least, attack);
  }
  if (!from.waiting() && from.node + 2 <= node.barrier && !chart[from.node + 1].unstruck &&
      !chart[from.node + 2].unstruck)
    offerShifts({from.node + 2, from.shift,
                 share * leaving[0] * (chart.melodic() ? skipChance : chordSkipChance), index, 0},
                least, attack);
  if (from.waiting() && from.node == origin_) return;
  for (const int target : node.jumps)
    offerShifts({target, from.shift, share * leaving[0], index, Arrival::written}, least, attack);
}

void AudioDecoder::proposeStop(float step) {
  if (playing_ < 0 || !beam_[playing_].heard) return;
  const Hypothesis& from = beam_[playing_];
  const Chart& chart = context_.chart;
  // A rest is reported before the wait in it begins.
  if (from.node < chart[from.node].barrier && chart[from.node + 1].unstruck) return;
  const float late = from.overdue(chart);
  const float rate =
      fastExp(std::lerp(stopCost, overdueStopCost, std::clamp(late / overdueSeconds, 0.0F, 1.0F)));
  offer({from.node, octavesOf(from.shift), from.weight * (1 - cover_) * rate * step, playing_, 0,
         Role::waiting},
        lightest);
}

// The event that is due may have been played with this pitch. That fires no cue, but keeps the place.
void AudioDecoder::proposeWrongNote(int pitch) {
  if (playing_ < 0 || faint_) return;
  const Hypothesis& from = beam_[playing_];
  const Chart& chart = context_.chart;
  const int next = from.node + 1;
  if (!from.heard || next > chart[from.node].barrier || chart[next].unstruck || chart[next].hook) return;
  for (const Key& key : chart.keys(chart.sounds(chart[next])[0])) {
    if (std::lround(key.midi) + from.shift == pitch) return;
  }
  const float due = from.timing.density(from.age) / from.timing.survival(from.age)[0] * wrongNoteSeconds;
  offer({next, from.shift, from.weight * due * wrongNoteOdds, playing_, 0, Role::wrong}, lightest);
}

void AudioDecoder::proposeLeaps(int pitch) {
  const float share = context_.chart.melodic() ? 1 : chordShare;
  const float cutGain = context_.proven ? share * onwardScale * (1 - waiting_) : 0;
  const float scale = trust_ * (context_.proven ? 1 : context_.started ? unprovenScale : share * entryScale);
  const auto propose = [&](int shift) {
    context_.leaps.hear(pitch - shift, static_cast<float>(time_ - lastStrike_));
    lastStrike_ = time_;
    if (!context_.settings.recovery || faint_) return;
    for (const Leap& leap :
         context_.leaps.propose(context_.reporter.reported(), context_.started, best_.pace)) {
      const float chance = leap.chance + practiceScale * leap.practice + cutGain * leap.onward;
      offer({leap.node, shift, scale * chance, 0, Arrival::leap}, lightest * trust_);
    }
  };
  const auto shiftOf = [&](float tuning) {
    return octavesOf(best_.shift) + static_cast<int>(std::lround(tuning - grid_));
  };
  propose(shiftOf(habit_.offset));
  // A few notes may have fitted the score in some other key by chance.
  if (shiftOf(0) != shiftOf(habit_.offset) && context_.grip.fit() < doubtfulFit) propose(shiftOf(0));
}

AudioDecoder::Hypothesis AudioDecoder::descend(const Arrival& arrival, float step) const {
  const Hypothesis& parent = arrival.way == Arrival::leap ? best_ : beam_[arrival.parent];
  const Node& from = context_.chart[parent.node];
  const Node& to = context_.chart[arrival.node];
  Hypothesis child{.node = arrival.node,
                   .role = arrival.role,
                   .shift = arrival.shift,
                   .age = step / 2,
                   .weight = arrival.weight,
                   .free = to.fermata,
                   .blur = parent.blur,
                   .intonation = parent.intonationAfter(context_.settings, grid_),
                   .pace = parent.pace,
                   .trail = parent.trail};
  if (arrival.role == Role::wrong) {
    child.age = strikeAge;
    child.earlier = parent.node;
    child.earlierShift = parent.shift;
    child.pace = child.pace.enter(to);
    return child;
  }
  if (arrival.role == Role::waiting) {
    child.age = static_cast<float>(freshEnds.back());
    child.heard = child.free = true;
    child.trail.before = -1;  // so that a place where nobody plays is not leapt back to
    return child;
  }
  child.needed = to.hook ? hookAttack : 0;
  if (arrival.way == Arrival::leap) {
    child.age = strikeAge;
    child.trail.leap(arrival.node, time_);
    child.intonation = std::abs(pitchOf(child.shift, grid_) - habit_.offset) > 1 ? Intonation() : habit_;
    child.pace.doubt += 0.01F;
    return child;
  }
  const bool resumed = parent.waiting() || parent.age > stopAge(from.seconds);
  if (arrival.way == Arrival::written) child.trail.jump(parent.node, arrival.node);
  if (parent.role == Role::playing) {
    child.earlier = parent.node;
    child.earlierShift = parent.shift;
    child.earlierLength = parent.age - child.age;
  }
  if (!resumed) child.blur = parent.blurAfter(context_.chart, arrival.way);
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
  // By now the note after may be due, and its first instants pass for this one if they are a semitone apart.
  if (!to.unstruck && arrival.node < to.barrier && !parent.waiting() &&
      parent.overdue(context_.chart) > parent.pace.toSeconds(to.seconds) / 2 &&
      std::abs(context_.chart.interval(arrival.node, arrival.node + 1)) == 1)
    child.needed = std::max(child.needed, overdueAttack);
  // There is nothing to hear of a rest, so it is as sure as the event before it.
  if (to.unstruck && parent.heard && arrival.way <= 0) {
    child.heard = true;
    child.trail.arrive(child.node, time_ - child.age);
  }
  return child;
}

// Merges the arrivals at each event into one hypothesis, and deals those into the beam.
void AudioDecoder::admit(float step) {
  std::sort(arrivals_.begin(), arrivals_.end(), [&](const Arrival& a, const Arrival& b) {
    return a.place() != b.place() ? a.place() < b.place() : a.weight > b.weight;
  });
  next_.clear();
  auto old = beam_.begin();
  for (auto arrival = arrivals_.begin(); arrival != arrivals_.end();) {
    Hypothesis child = descend(*arrival, step);
    for (++arrival; arrival != arrivals_.end() && arrival->place() == child.place(); ++arrival) {
      child.weight += arrival->weight;
      const float share = arrival->weight / child.weight;
      if (share <= 0.05F) continue;
      const Hypothesis other = descend(*arrival, step);
      child.pace.blend(other.pace, share);
      child.blur = std::lerp(child.blur, other.blur, share);
      child.intonation.blend(other.intonation, share);
    }
    child.schedule(context_);
    for (; old != beam_.end() && old->place() < child.place(); ++old) next_.push_back(*old);
    next_.push_back(child);
  }
  next_.insert(next_.end(), old, beam_.end());
  beam_.swap(next_);
  arrivals_.clear();
}

void AudioDecoder::weigh(const Evidence& evidence, float step) {
  const Chart& chart = context_.chart;
  const auto scale = static_cast<float>(step / usualHop.count());
  const float other = fastExp((1 - cover_) * other_.hear(context_, evidence, waiting_));
  for (Hypothesis& hypothesis : beam_) {
    if (hypothesis.waiting()) {
      // Without recovery there is no way back to it.
      const bool left = !context_.settings.recovery && context_.reporter.hasLeft(hypothesis.node);
      hypothesis.weight *= left ? lightest : other;
      continue;
    }
    const Match earlier(context_, evidence, hypothesis.earlierShift);
    if (hypothesis.role == Role::wrong) {
      if (phaseAt(hypothesis.age) >= fresh4)
        hypothesis.weight *= fastExp(-scale * holdingCost * earlier.sounding(hypothesis.earlier));
      continue;
    }
    const Node& node = chart[hypothesis.node];
    if (!hypothesis.heard && isEcho(context_, node)) {
      hypothesis.weight = 0;
      continue;
    }
    const Match match(context_, evidence, hypothesis.shift);
    const float age = hypothesis.age, attack = scale * match.attack(node, age);
    const float rest =
        earlier.earlierAttack(chart[hypothesis.earlier], hypothesis.earlierLength, node, age) +
        match.body(hypothesis.node, age, node.compound() ? age / hypothesis.pace.toSeconds(node.seconds) : 0,
                   hypothesis.reached);
    hypothesis.weight *= fastExp(attack + scale * rest);
    hypothesis.attack += attack;
    hypothesis.measurePitch(chart, evidence, step);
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

void AudioDecoder::prune() { best_ = pruner_.prune(beam_, lightest * trust_, faint_); }

// Draws from the beam what the next hop and the readings need.
void AudioDecoder::survey(const Evidence& evidence, float step) {
  const Chart& chart = context_.chart;
  waiting_ = cover_ = 0;
  playing_ = -1;
  for (int index = 0; index < std::ssize(beam_); ++index) {
    const Hypothesis& hypothesis = beam_[index];
    if (hypothesis.waiting()) {
      waiting_ += hypothesis.weight;
    } else if (playing_ < 0 || hypothesis.weight > beam_[playing_].weight) {
      playing_ = index;
    }
  }
  trust_ = std::pow(other_.trust.level(context_.proven), waiting_);
  if (playing_ >= 0 && beam_[playing_].heard) {
    const Hypothesis& playing = beam_[playing_];
    if (chart[playing.node].rest()) {
      cover_ = playing.overdue(chart) < 0 || context_.echoes.any() ? 1 : 0;
    } else if (phaseAt(playing.age) == held && (!origin_ || playing.trail.run > openingEvents)) {
      cover_ = Match(context_, evidence, playing.shift).sounding(playing.node);
    }
  }

  const float voiced = 1 - evidence.silence();
  if (best_.waiting() && best_.node == origin_) {
    if (context_.started && best_.weight > falseStartWeight) {
      context_.started = context_.proven = false;
      other_.trust.takeBackStart();
      context_.tuning = best_.intonation.offset;
      habit_ = best_.intonation;
    }
    context_.grip.hear(step, !other_.trust.busy());
  } else if (best_.waiting()) {
    context_.grip.hear(step * voiced, false);
  } else if (!chart[best_.node].rest()) {
    const float share = std::max(Match(context_, evidence, best_.shift).sounding(best_.node),
                                 Match(context_, evidence, best_.earlierShift).sounding(best_.earlier));
    context_.grip.hear(step * voiced, share > explainedShare * voiced);
  }
  if (!context_.started || context_.grip.lost()) return;
  context_.proven = context_.proven ||
                    (best_.trail.run >= provingEvents &&
                     std::abs(best_.node - context_.reporter.reported()) <= 1 && waiting_ < provingDoubt);
  learnTuning(step);
}

void AudioDecoder::learnTuning(float step) {
  const Intonation found = best_.intonationAfter(context_.settings, grid_);
  if (!found.settled) return;
  context_.tuning = found.offset;
  if (habit_.settled && best_.trail.run > openingEvents) {
    habit_.blend(found, step / habitSeconds);
  } else if (!habit_.settled || best_.trail.entry < 0) {
    habit_ = found;
  }
  habit_.stray = 0;
}

std::span<const Verdict> AudioDecoder::hear(const Evidence& evidence, double time) {
  const auto step = static_cast<float>(context_.settings.hop.count());
  time_ = time;
  faint_ = evidence.faint();
  grid_ = evidence.tuning().grid;
  for (int index = 0; index < std::ssize(beam_); ++index)
    moveOn(index, step, evidence.attacked() ? &evidence : nullptr);
  proposeStop(step);
  if (const std::optional<int> pitch = evidence.strike(); pitch && !context_.echoes[*pitch % 12]) {
    proposeWrongNote(*pitch);
    proposeLeaps(*pitch);
  }
  admit(step);
  weigh(evidence, step);
  prune();
  survey(evidence, step);

  beliefs_.clear();
  for (const Hypothesis& hypothesis : beam_) {
    if (hypothesis.weight > 1e-4F) beliefs_.push_back({hypothesis.trail, hypothesis.weight});
  }
  return context_.reporter.decide(beliefs_, quorum, context_.settings.zigzag,
                                  context_.proven ? 0 : provingEvents);
}

void AudioDecoder::coast(double time) {
  constexpr float step = 0.02F;
  // The first note cannot be presumed.
  if (!context_.started) return;
  playing_ = -1;
  for (time_ = std::max(time_, time - longestCoast); time_ + step <= time;) {
    time_ += step;
    for (int index = 0; index < std::ssize(beam_); ++index) moveOn(index, step, nullptr);
    admit(step);
    prune();
  }
}

}  // namespace colla::listener
