#include "import/events.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "import/limits.hpp"

namespace colla::importer {
namespace {

using Figure = Note::Figure;

// In beats. More would swallow 64th notes; less would make events of a hand's unevenness.
constexpr double chordSpread = 0.05;
// A release this near to an onset is articulation, not a rest or an overlap: just under a 32nd
// note, or for a long note the share of its length that notation programs take off.
constexpr double releaseSlack = 0.12, releaseShare = 0.06, mostReleaseSlack = 0.45;
// Beats. A change of tempo nearer than this to an event is averaged into it, and makes none of its own.
constexpr double tempoSpacing = 0.5;

// The member of `times` nearest to `at`, if it is within `reach` and after `least`; or else `at`, which joins
// them.
Fraction snap(std::set<Fraction>& times, Fraction at, double reach, Fraction least) {
  const auto next = times.lower_bound(at);
  Fraction best = at;
  const auto consider = [&](Fraction time) {
    const double distance = std::abs(time.real() - at.real());
    if (distance > reach || time <= least) return;
    best = time;
    reach = distance;
  };
  if (next != times.begin()) consider(*std::prev(next));
  if (next != times.end()) consider(*next);
  times.insert(best);
  return best;
}

void evenOut(std::vector<Note>& notes, const Timeline& timeline) {
  std::set<Fraction> times;
  for (const Timeline::Bar& bar : timeline.bars) times.insert(bar.start);
  for (Note& note : notes) {
    const Fraction release = note.end();
    note.spot.at = snap(times, note.spot.at, chordSpread, -1);
    if (release > note.spot.at) note.length = release - note.spot.at;
  }
  const Fraction end = timeline.bars.back().end;
  times.insert(end);
  for (Note& note : notes) {
    const double reach = std::clamp(note.length.real() * releaseShare, releaseSlack, mostReleaseSlack);
    note.length = snap(times, std::min(note.end(), end), reach, note.spot.at) - note.spot.at;
  }
}

// A pitch that one voice holds and another strikes is struck.
void mergeUnisons(std::vector<Tone>& tones) {
  std::sort(tones.begin(), tones.end(), [](const Tone& a, const Tone& b) {
    return std::tie(a.cents, a.tied, a.flat) < std::tie(b.cents, b.tied, b.flat);
  });
  tones.erase(std::unique(tones.begin(), tones.end(),
                          [](const Tone& a, const Tone& b) { return a.cents == b.cents; }),
              tones.end());
}

int glidePitch(const Note& note, Fraction at) {
  if (at >= note.end()) return note.other;
  const double share = (at - note.spot.at).real() / note.length.real();
  return note.cents + 100 * static_cast<int>(share * (note.other - note.cents) / 100);
}

class Slicer {
 public:
  Slicer(const Timeline& timeline, const std::vector<std::size_t>& parts, bool performed)
      : timeline_(timeline) {
    for (const std::size_t part : parts) {
      for (const Note& note : timeline.parts[part].notes) {
        if (note.program != drumKit) (note.grace != 0 ? graces_ : notes_).push_back(note);
      }
    }
    std::stable_sort(notes_.begin(), notes_.end(),
                     [](const Note& a, const Note& b) { return a.spot.at < b.spot.at; });
    std::stable_sort(graces_.begin(), graces_.end(), [](const Note& a, const Note& b) {
      return std::tie(a.spot, b.grace) < std::tie(b.spot, a.grace);
    });
    if (performed) evenOut(notes_, timeline);
  }

  std::vector<Slice> run() {
    const std::set<Fraction> cuts = findCuts();
    std::size_t bar = 0, next = 0;
    for (auto cut = cuts.begin(); cut != cuts.end(); ++cut) {
      const Fraction at = *cut;
      std::erase_if(sounding_, [at](const Sounding& one) { return one.end <= at; });
      addGraces(at);
      if (std::next(cut) == cuts.end()) break;
      while (timeline_.bars[bar].end <= at) ++bar;
      for (; next < notes_.size() && notes_[next].spot.at <= at; ++next)
        sounding_.push_back({&notes_[next], notes_[next].end()});
      addSlice({bar, at}, *std::next(cut));
    }
    markFermatas();
    return std::move(slices_);
  }

 private:
  struct Sounding {
    const Note* note;
    Fraction end;
  };

  std::set<Fraction> findCuts() const {
    const Fraction end = timeline_.bars.back().end;
    std::set<Fraction> cuts{end};
    for (const Timeline::Bar& bar : timeline_.bars) cuts.insert(bar.start);
    for (const Note& note : notes_) cuts.insert({note.spot.at, std::min(note.end(), end)});
    for (const Note& note : graces_) cuts.insert(note.spot.at);
    for (const TempoMark& mark : timeline_.tempos) {
      const auto next = cuts.lower_bound(mark.spot.at);
      if (next == cuts.begin() || next == cuts.end()) continue;
      if (std::min(*next - mark.spot.at, mark.spot.at - *std::prev(next)).real() >= tempoSpacing)
        cuts.insert(mark.spot.at);
    }
    return cuts;
  }

  void addGraces(Fraction at) {
    while (nextGrace_ < graces_.size() && graces_[nextGrace_].spot.at <= at) {
      const Note& first = graces_[nextGrace_];
      Slice slice{first.spot, 0};
      slice.bpm = first.spot.at == timeline_.bars[first.spot.bar].end && !slices_.empty()
                      ? slices_.back().bpm
                      : timeline_.tempoAt(at);
      for (; nextGrace_ < graces_.size() && graces_[nextGrace_].spot == first.spot &&
             graces_[nextGrace_].grace == first.grace;
           ++nextGrace_)
        slice.tones.push_back({graces_[nextGrace_].cents, graces_[nextGrace_].flat});
      for (const Sounding& one : sounding_) slice.tones.push_back({one.note->cents, one.note->flat, true});
      keep(std::move(slice));
    }
  }

  void addSlice(const Spot& spot, Fraction end) {
    Slice slice{spot, end - spot.at};
    slice.bpm = meanTempo(spot.at, end);
    std::size_t struck = 0, staccato = 0, plucked = 0;
    for (const Sounding& one : sounding_) {
      const Note& note = *one.note;
      addTones(slice, note, end);
      plucked += note.pizzicato ? 1 : 0;
      struck += note.spot.at == spot.at ? 1 : 0;
      staccato += note.staccato ? 1 : 0;
    }
    slice.staccato = struck > 0 && staccato == sounding_.size();
    slice.pizzicato = struck > 0 && plucked == sounding_.size();
    if (slice.kind == Slice::Kind::plain) slice.others = std::vector<Tone>();
    if (slice.tones.empty()) std::swap(slice.tones, slice.others);
    keep(std::move(slice));
  }

  static void addTones(Slice& slice, const Note& note, Fraction end) {
    const Tone tone{note.cents, note.flat, note.held || note.spot.at < slice.spot.at};
    if (note.figure == Figure::glide) {
      slice.tones.push_back({glidePitch(note, slice.spot.at), note.flat, tone.tied});
      slice.others.push_back({glidePitch(note, end), note.flat});
      if (slice.kind == Slice::Kind::plain) slice.kind = Slice::Kind::glide;
      return;
    }
    if (note.figure != Figure::plain) slice.kind = Slice::Kind::trill;
    if (note.figure != Figure::second) slice.tones.push_back(tone);
    if (note.figure == Figure::plain) slice.others.push_back({note.cents, note.flat, true});
    if (note.figure == Figure::second || note.figure == Figure::tremolo) slice.others.push_back(tone);
    // The step above C is a kind of D.
    if (note.figure == Figure::trill)
      slice.others.push_back({note.other, note.flat || note.other - note.cents < 200, tone.tied});
  }

  void keep(Slice slice) {
    tones_ += slice.tones.size() + slice.others.size() + 1;
    if (tones_ > limits::tones)
      throw ImportError(fmt::format("its chords hold more than {} pitches in all", limits::tones));
    mergeUnisons(slice.tones);
    mergeUnisons(slice.others);
    slices_.push_back(std::move(slice));
  }

  // The one tempo at which the stretch lasts as long as it does under the tempo map.
  double meanTempo(Fraction from, Fraction to) const {
    auto mark = std::partition_point(timeline_.tempos.begin(), timeline_.tempos.end(),
                                     [from](const TempoMark& one) { return one.spot.at <= from; });
    double bpm = timeline_.tempoAt(from), minutes = 0, at = from.real();
    if (mark == timeline_.tempos.end() || mark->spot.at >= to) return bpm;
    for (; mark != timeline_.tempos.end() && mark->spot.at < to; ++mark) {
      minutes += (mark->spot.at.real() - at) / bpm;
      at = mark->spot.at.real();
      bpm = mark->bpm;
    }
    minutes += (to.real() - at) / bpm;
    return minutes > 0 ? std::clamp((to - from).real() / minutes, limits::slowestTempo, limits::fastestTempo)
                       : bpm;
  }

  // The player holds on in the last event under the sign.
  void markFermatas() {
    for (const Spot& end : timeline_.fermatas) {
      const auto next = std::partition_point(slices_.begin(), slices_.end(),
                                             [&end](const Slice& slice) { return slice.spot.at < end.at; });
      if (next != slices_.begin()) std::prev(next)->fermata = true;
    }
  }

  const Timeline& timeline_;
  std::vector<Note> notes_, graces_;
  std::vector<Sounding> sounding_;
  std::size_t nextGrace_ = 0;
  std::size_t tones_ = 0;
  std::vector<Slice> slices_;
};

}  // namespace

std::vector<Slice> sliceEvents(const Timeline& timeline, const std::vector<std::size_t>& parts,
                               bool performed) {
  return Slicer(timeline, parts, performed).run();
}

}  // namespace colla::importer
