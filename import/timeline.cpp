#include "import/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "import/limits.hpp"

namespace colla::importer {
namespace {

constexpr std::int64_t longestTieGap = 2;  // beats; a broken chord's notes are tied across those after them

class Layout {
 public:
  explicit Layout(const Timeline& timeline) : bars_(timeline.bars) {}

  // The items of each bar, in order of time.
  template <class Item>
  std::vector<Item> place(std::vector<Item> written, Spot Item::*spot) {
    std::stable_sort(written.begin(), written.end(),
                     [spot](const Item& a, const Item& b) { return a.*spot < b.*spot; });
    std::vector<Item> played;
    played.reserve(written.size());
    for (std::size_t bar = 0; bar < bars_.size(); ++bar) {
      const std::size_t measure = bars_[bar].measure;
      auto item = std::partition_point(written.begin(), written.end(),
                                       [&](const Item& one) { return (one.*spot).bar < measure; });
      for (; item != written.end() && ((*item).*spot).bar == measure; ++item) {
        if (++count_ > limits::notes)
          throw ImportError(
              fmt::format("it has more than {} notes and marks as it is played", limits::notes));
        played.push_back(*item);
        played.back().*spot = {bar, std::min(bars_[bar].start + ((*item).*spot).at, bars_[bar].end)};
      }
    }
    return played;
  }

 private:
  const std::vector<Timeline::Bar>& bars_;
  std::size_t count_ = 0;
};

void placeBars(Sheet& sheet, bool jumps, Timeline& timeline) {
  const std::vector<std::size_t> order = playingOrder(sheet.measures, sheet.warnings);
  const std::size_t count = jumps ? sheet.measures.size() : order.size();
  timeline.bars.reserve(count);
  Fraction at;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t measure = jumps ? i : order[i];
    timeline.bars.push_back({measure, at, at + sheet.measures[measure].length});
    at = timeline.bars.back().end;
    if (at > limits::beats) throw ImportError(fmt::format("it lasts more than {} beats", limits::beats));
  }
  for (std::size_t i = 1; jumps && i < order.size(); ++i) {
    if (order[i] != order[i - 1] + 1) timeline.bars[order[i - 1]].jumps.insert(order[i]);
  }
}

// After a jump, the tempo is the one written for the place of arrival.
void placeTempos(const Sheet& sheet, Layout& layout, Timeline& timeline) {
  std::map<Fraction, TempoMark> tempos;
  for (std::size_t bar = 0; bar < timeline.bars.size(); ++bar) {
    const std::size_t measure = timeline.bars[bar].measure;
    if (bar > 0 && timeline.bars[bar - 1].measure + 1 == measure) continue;
    const auto next =
        std::partition_point(sheet.tempos.begin(), sheet.tempos.end(),
                             [measure](const TempoMark& mark) { return mark.spot.bar < measure; });
    const Fraction at = timeline.bars[bar].start;
    tempos[at] = {{bar, at}, next == sheet.tempos.begin() ? defaultTempo : std::prev(next)->bpm};
  }
  for (const TempoMark& mark : layout.place(sheet.tempos, &TempoMark::spot)) tempos[mark.spot.at] = mark;
  for (const auto& [at, mark] : tempos) {
    if (timeline.tempos.empty() || timeline.tempos.back().bpm != mark.bpm) timeline.tempos.push_back(mark);
  }
}

// Files often lack one end of a tie, so within a voice the start is enough.
std::vector<Note> joinTies(const std::vector<Note>& notes) {
  constexpr std::size_t mostOpen = 8;  // ties on one pitch
  std::vector<Note> joined;
  joined.reserve(notes.size());
  std::map<int, std::vector<std::size_t>> open;  // by pitch
  for (Note note : notes) {
    std::vector<std::size_t>& ties = open[note.cents];
    std::erase_if(ties, [&](std::size_t i) { return joined[i].end() + longestTieGap < note.spot.at; });
    const auto find = [&](bool sameVoice) {
      return std::find_if(ties.begin(), ties.end(), [&](std::size_t i) {
        const Note& from = joined[i];
        if (note.grace != 0 || (sameVoice && from.voice != note.voice)) return false;
        return note.tieStop ? from.end() <= note.spot.at : sameVoice && from.end() == note.spot.at;
      });
    };
    auto tie = find(true);
    if (tie == ties.end()) tie = find(false);
    if (tie != ties.end()) {
      Note& from = joined[*tie];
      const bool continues = note.figure == from.figure ||
                             (note.figure == Note::Figure::plain && from.figure == Note::Figure::trill);
      if (from.grace == 0 && continues && note.figure != Note::Figure::glide) {
        from.length = note.end() - from.spot.at;
        from.voice = note.voice;
        if (!note.tieStart) ties.erase(tie);
        continue;
      }
      note.held = true;
      ties.erase(tie);
    }
    if (note.tieStart && ties.size() < mostOpen) ties.push_back(joined.size());
    joined.push_back(note);
  }
  return joined;
}

}  // namespace

double Timeline::tempoAt(Fraction at) const {
  const auto next = std::partition_point(tempos.begin() + 1, tempos.end(),
                                         [at](const TempoMark& mark) { return mark.spot.at <= at; });
  return std::prev(next)->bpm;
}

Timeline layOut(Sheet& sheet, const std::vector<bool>& wanted, bool jumps) {
  Timeline timeline;
  placeBars(sheet, jumps, timeline);
  Layout layout(timeline);
  placeTempos(sheet, layout, timeline);
  timeline.rehearsals = layout.place(sheet.rehearsals, &Rehearsal::spot);

  struct Fermata {
    Spot end;
  };
  std::vector<Fermata> fermatas;
  for (const Spot& end : std::set(sheet.fermatas.begin(), sheet.fermatas.end())) fermatas.push_back({end});
  for (const Fermata& fermata : layout.place(std::move(fermatas), &Fermata::end))
    timeline.fermatas.push_back(fermata.end);

  timeline.parts.resize(sheet.parts.size());
  for (std::size_t i = 0; i < sheet.parts.size(); ++i) {
    if (!wanted[i]) continue;
    const Part& part = sheet.parts[i];
    timeline.parts[i] = {part.name, joinTies(layout.place(part.notes, &Note::spot)),
                         layout.place(part.controls, &Control::spot)};
  }
  return timeline;
}

}  // namespace colla::importer
