#include "import/writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/limits.hpp"
#include "engine/syntax/bar_comments.hpp"
#include "import/names.hpp"

namespace colla::importer {
namespace {

std::string pitches(const std::vector<Tone>& tones, bool bracketed) {
  std::string text = bracketed ? "(" : "";
  for (const Tone& tone : tones) {
    if (&tone != tones.data()) text += ' ';
    if (tone.tied) text += '-';
    text += pitchName(tone.cents, tone.flat);
  }
  return bracketed ? text + ')' : text;
}

std::string sound(const Slice& slice) {
  if (slice.tones.empty()) return "NOTE 0";
  const bool chords = slice.tones.size() > 1 || slice.others.size() > 1;
  const std::string first = pitches(slice.tones, chords);
  if (slice.kind == Slice::Kind::plain) return (chords ? "CHORD " : "NOTE ") + first;
  if (slice.kind == Slice::Kind::glide)
    return fmt::format("MULTI ({} -> {})", first, pitches(slice.others, chords));
  const bool repeats =
      slice.others.empty() ||
      std::equal(slice.tones.begin(), slice.tones.end(), slice.others.begin(), slice.others.end(),
                 [](const Tone& a, const Tone& b) { return a.cents == b.cents; });
  return repeats ? fmt::format("TRILL ({})", first)
                 : fmt::format("TRILL ({} {})", first, pitches(slice.others, chords));
}

class Writer {
 public:
  Writer(std::string heading, const Sheet& sheet, const Timeline& timeline,
         const Accompaniment& accompaniment)
      : out_(std::move(heading)),
        sheet_(sheet),
        timeline_(timeline),
        accompaniment_(accompaniment),
        cues_(accompaniment.cues) {
    barLabels_.reserve(timeline.bars.size());
    for (const Timeline::Bar& bar : timeline.bars) barLabels_.push_back(labels_.unique("bar" + barName(bar)));
  }

  std::string write(const std::vector<Slice>& slices) {
    if (!accompaniment_.receivers.empty()) {
      out_ += '\n';
      writeInstruments(out_, accompaniment_.receivers);
    }
    for (std::size_t i = 0; i < slices.size(); ++i) {
      const std::size_t bar = slices[i].spot.bar;
      event(slices[i], i == 0 || slices[i - 1].spot.bar != bar,
            i + 1 == slices.size() || slices[i + 1].spot.bar != bar);
      if (out_.size() > engine::limits::fileBytes)
        throw ImportError(
            fmt::format("its score would be larger than {} MB", engine::limits::fileBytes >> 20));
    }
    return std::move(out_);
  }

 private:
  std::string barName(const Timeline::Bar& bar) const {
    const std::string word = asWord(sheet_.measures[bar.measure].name);
    return word.empty() ? std::to_string(bar.measure + 1) : word;
  }

  void event(const Slice& slice, bool opensBar, bool closesBar) {
    const Timeline::Bar& bar = timeline_.bars[slice.spot.bar];
    if (opensBar) {
      const Meter meter = sheet_.measures[bar.measure].meter;
      out_ += '\n';
      out_ += engine::barComment(barName(bar), meter.count, meter.unit,
                                 sheet_.performed ? std::nullopt : std::optional(bar.measure));
    }
    // A later tempo is in proportion to what the player made of the first.
    if (std::string bpm = fmt::format("{:.5g}", slice.bpm); bpm != bpm_) {
      out_ += fmt::format("BPM {}{}\n", bpm, bpm_.empty() ? "" : " @modulate");
      bpm_ = std::move(bpm);
    }
    out_ += fmt::format("{} {}", sound(slice), slice.length.text());
    if (opensBar) out_ += ' ' + barLabels_[slice.spot.bar];
    rehearsalMarks(slice);
    if (slice.fermata) out_ += " @fermata";
    if (slice.pizzicato) out_ += " @pizz";
    if (slice.staccato) out_ += " @staccato";
    for (auto jump = bar.jumps.begin(); closesBar && jump != bar.jumps.end(); ++jump) {
      out_ += jump == bar.jumps.begin() ? " @jump " : ", ";
      out_ += barLabels_[*jump];
    }
    out_ += '\n';
    if (slice.length > 0) actions(slice);
  }

  void rehearsalMarks(const Slice& slice) {
    const std::vector<Rehearsal>& marks = timeline_.rehearsals;
    std::set<std::string_view> written;  // each part may have the mark
    for (; nextMark_ < marks.size(); ++nextMark_) {
      const Rehearsal& mark = marks[nextMark_];
      if (mark.spot.at > slice.spot.at && mark.spot.at >= slice.spot.at + slice.length) break;
      if (mark.spot.bar > slice.spot.bar) break;
      if (mark.text.empty() || !written.insert(mark.text).second) continue;
      const std::string label = labels_.unique(mark.text);
      out_ += label.size() == 1 && label[0] >= 'A' && label[0] <= 'Z' ? ' ' + label
                                                                      : fmt::format(" \"{}\"", label);
    }
  }

  void actions(const Slice& slice) {
    const Fraction end = slice.spot.at + slice.length;
    const bool isLast = end == timeline_.bars.back().end;
    std::size_t count = 0;
    while (count < cues_.size() && (isLast || cues_[count].at < end)) ++count;
    if (count > 0) writeCues(out_, accompaniment_.receivers, cues_.first(count), slice.spot.at);
    cues_ = cues_.subspan(count);
  }

  std::string out_;
  const Sheet& sheet_;
  const Timeline& timeline_;
  const Accompaniment& accompaniment_;
  std::span<const Cue> cues_;  // those still to be written
  Names labels_;
  std::vector<std::string> barLabels_;
  std::size_t nextMark_ = 0;
  std::string bpm_;
};

}  // namespace

std::string writeScore(std::string heading, const Sheet& sheet, const Timeline& timeline,
                       const std::vector<Slice>& slices, const Accompaniment& accompaniment) {
  return Writer(std::move(heading), sheet, timeline, accompaniment).write(slices);
}

}  // namespace colla::importer
