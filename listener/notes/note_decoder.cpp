#include "listener/notes/note_decoder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace colla::listener {
namespace {

// The weight that must be at or past an event to report it.
constexpr float noteQuorum = 0.72F;
// The events that a first restart must fit. With fewer, another piece passes for one more often.
constexpr int firstRestartRun = 3;
constexpr float noteTime = 0.25F;           // the seconds of sound that a note counts for, in Grip
constexpr float explainedSemitones = 0.8F;  // and how near its event it must be
constexpr double settlingSeconds = 2;       // of silence, after which a warm-up no longer shows as lost
constexpr int mostRests = 64;               // that are counted from one note

}  // namespace

NoteDecoder::NoteDecoder(Context& context) : context_(context), unheard_(context.chart), other_(unheard_) {
  beliefs_.reserve(NoteBeam::width);
}

void NoteDecoder::start(const Start& start) {
  note_ = {.time = start.time - 1};  // so that the first note belongs to no chord
  other_ = unheard_;
  home_ = context_.reporter.reported();
  beam_.reset({.trail = {.node = home_, .onset = start.time},
               .intonation = {.offset = context_.tuning},
               .waiting = !start.sounding,
               .opening = !start.sounding,
               .free = true,
               .pace = start.pace});
  placed_ = start.sounding ? std::optional(beam_.best()) : std::nullopt;
}

void NoteDecoder::forgetTuning() {
  for (NoteHypothesis& hypothesis : beam_.hypotheses()) hypothesis.intonation = {};
}

void NoteDecoder::keepUp(double onset) {
  const NoteHypothesis& best = beam_.best();
  if (!context_.reporter.hasLeft(best.trail.node)) return;
  const int node = context_.reporter.reported();
  NoteHypothesis resting{.trail = best.trail,
                         .octave = best.octave,
                         .intonation = best.intonation,
                         .playedBefore = ~0U,
                         .free = context_.chart[node].fermata,
                         .pace = best.pace.enter(context_.chart[node])};
  resting.trail.arrive(node, onset);
  placed_ = resting;
  resting.strays = best.strays;
  resting.waiting = best.strays > 0;
  beam_.reset(resting);
}

// The first notes were other music after all, so it waits for them again.
void NoteDecoder::undoFalseStart() {
  const NoteHypothesis& best = beam_.best();
  if (!context_.started) {
    home_ = context_.reporter.reported();
  } else if (best.opening && best.weight > noteQuorum && best.strays >= Trust::falseStartNotes) {
    context_.reporter.reset(home_);
    context_.started = false;
    if (note_.tracked) context_.tuning = best.intonation.offset;
    placed_.reset();
    trust_.takeBackStart();
  }
}

// Whether it has heard enough to move the listener from the reported place.
bool NoteDecoder::counts(const NoteHypothesis& hypothesis) const {
  const Trail& trail = hypothesis.trail;
  const int ahead = trail.node - context_.reporter.reported();
  if (hypothesis.waiting) return false;
  if (ahead < 0) return trail.entry < 0 || trail.run >= firstRestartRun || context_.restarts.any();
  const bool stale = hypothesis.wrong > 0 && note_.time - trail.onset > timelySeconds;
  return ahead == 0 || std::popcount(hypothesis.played) >= std::max(hypothesis.needed, stale ? 1 : 0);
}

std::span<const Verdict> NoteDecoder::decide() {
  beliefs_.clear();
  for (const NoteHypothesis& hypothesis : beam_.hypotheses())
    beliefs_.push_back(
        {counts(hypothesis) ? hypothesis.trail : context_.reporter.place(), hypothesis.weight});
  return context_.reporter.decide(beliefs_, noteQuorum, context_.settings.zigzag);
}

std::span<const Verdict> NoteDecoder::hear(float pitch, bool tracked, double time) {
  const auto gap = static_cast<float>(std::max(0.0, time - note_.time));
  const float gapDensity = other_.densityOf(gap);
  // Other music is taken to be in the tuning that was last found, so that it too falls on keys.
  const float key = tracked ? pitch - context_.tuning : pitch;
  note_ = {.pitch = pitch,
           .tracked = tracked,
           .time = std::max(note_.time, time),
           .gap = gap,
           .gapDensity = gapDensity,
           .otherRate = gapDensity * other_.chanceOf(key, gap)};
  other_.hear(key, gap);
  trust_.advanceTo(note_.time);
  Transitions(context_, trust_, note_, beam_).offerAll();
  beam_.advance();

  const NoteHypothesis& best = beam_.best();
  const float distance = note_.matchFor(context_.chart, best, best.octave).distance(best.trail.node);
  context_.grip.hear(noteTime, !best.waiting && distance < explainedSemitones);
  if (!best.waiting) placed_ = best;
  undoFalseStart();
  const std::span<const Verdict> verdicts = decide();
  const auto cues = static_cast<int>(std::ranges::count(verdicts, true, &Verdict::heard));
  trust_.hear(best.strays, cues);
  if (tracked && cues > 0 && best.intonation.settled && !context_.settings.fixedTuning)
    context_.tuning = best.intonation.offset;
  return verdicts;
}

// A rest waits for the keys of the event before it, and after a fermata for the pedal too.
bool NoteDecoder::isHeld(int node, const Keyboard& keyboard) const {
  const Chart& chart = context_.chart;
  if (chart[node].rest()) return false;
  if (note_.tracked) return keyboard.down.any();
  bool held = chart[node].fermata && keyboard.pedal;
  const long shift = placed_ ? 12L * placed_->octave : 0;
  for (const Sound& sound : chart.sounds(chart[node])) {
    for (const Key& key : chart.keys(sound))
      held = held || keyboard.down[std::clamp(std::lround(key.midi) + shift, 0L, 127L)];
  }
  return held;
}

std::span<const Verdict> NoteDecoder::wait(const Keyboard& keyboard, double time) {
  const Chart& chart = context_.chart;
  if (!context_.started && time - note_.time > settlingSeconds) context_.grip = {};
  if (!placed_) return {};
  const NoteHypothesis& best = *placed_;
  const int last = context_.reporter.reported(), next = last + 1, struck = best.trail.node;
  if (struck > last || next - struck > mostRests || next >= chart.size()) return {};
  if (context_.reporter.isTimed(next)) return {};
  if (!chart[next].unstruck || chart[next].manual || !chart[last].jumps.empty()) return {};
  for (int between = struck + 1; between < next; ++between) {
    if (!chart[between].unstruck) return {};
  }
  const double due =
      best.trail.onset + best.pace.toSeconds(static_cast<float>(chart[next].start - chart[struck].start));
  if (time < due || (chart[next].rest() && isHeld(last, keyboard))) return {};
  const std::span<const Verdict> verdicts = context_.reporter.pass(time);
  keepUp(time);
  return verdicts;
}

}  // namespace colla::listener
