// The events of the score as tabs and maps.
#include <cmath>

#include "engine/functions/entry.hpp"

namespace colla::engine::functions {
namespace {

using Property = Value (*)(const Event&);

Value position(const Event& event) { return Value::real(event.beat.count); }
Value duration(const Event& event) { return Value::real(event.duration.count); }
Value tempo(const Event& event) { return Value::real(event.tempo.bpm); }
Value beatLength(const Event& event) { return Value::real(event.tempo.toSeconds({1}).count()); }

Value pitches(const Event& event) {
  Tab cents;
  for (const PitchGroup& group : event.groups) {
    allot(group.pitches.size());
    for (const Pitch& pitch : group.pitches) cents.push_back(Value::real(pitch.cents));
  }
  // A rest is written as pitch 0.
  if (cents.empty() && event.kind != Event::Kind::manual) cents.push_back(Value::real(0));
  return Value::tab(std::move(cents));
}

// Calls `visit(rank, event)` for each event within the bounds that the arguments give.
template <typename Visit>
void forEachEvent(const Call& call, bool withGraceNotes, Visit visit) {
  // In beats. Positions are sums of fractions, so a bound that names one may miss it by a rounding.
  constexpr double slack = 1e-9;
  const double start = call.size() == 0 ? -HUGE_VAL : call.number(0) + (call.size() == 1 ? slack : -slack);
  const double stop = call.size() < 2 ? HUGE_VAL : call.number(1) + slack;
  const std::vector<Event>& events = call.runtime().score().events;
  allotObjects(events.size());
  std::size_t rank = 0;
  for (const Event& event : events) {
    if (event.duration.count == 0 && !withGraceNotes) continue;
    ++rank;
    if (event.beat.count >= start && event.beat.count <= stop) visit(rank, event);
  }
}

template <Property property>
Value inOrder(const Call& call) {
  Tab result;
  forEachEvent(call, false, [&](std::size_t, const Event& event) { result.push_back(property(event)); });
  return Value::tab(std::move(result));
}

template <Property property>
Value byRank(const Call& call) {
  Map result;
  forEachEvent(call, false, [&](std::size_t rank, const Event& event) {
    result.emplace_hint(result.end(), integerValue(rank), property(event));
  });
  return Value::map(std::move(result));
}

template <Property property, bool withGraceNotes = false>
Value byLabel(const Call& call) {
  Map result;
  forEachEvent(call, withGraceNotes, [&](std::size_t, const Event& event) {
    allotObjects(event.labels.size());
    for (const std::string& label : event.labels) result.emplace(Value::string(label), property(event));
  });
  return Value::map(std::move(result));
}

Value tempoChanges(const Call& call) {
  Tab changes;
  const Event* previous = nullptr;
  forEachEvent(call, true, [&](std::size_t, const Event& event) {
    if (!previous || previous->tempo != event.tempo)
      changes.push_back(Value::tab({position(event), tempo(event)}));
    previous = &event;
  });
  return Value::tab(std::move(changes));
}

constexpr Entry scoreEntries[] = {
    {"@make_score_map([start[, stop]])",
     {0, 2},
     "A map from each event's rank to its position in beats.",
     {},
     byRank<position>},
    {"@make_duration_map([start[, stop]])",
     {0, 2},
     "A map from each event's rank to its duration in beats.",
     {},
     byRank<duration>},
    {"@make_bpm_map([start[, stop]])",
     {0, 2},
     "A map from each event's rank to its written tempo.",
     {},
     byRank<tempo>},
    {"@make_duration_tab([start[, stop]])",
     {0, 2},
     "A tab of the events' durations in beats.",
     {},
     inOrder<duration>},
    {"@make_bpm_tab([start[, stop]])", {0, 2}, "A tab of the events' written tempi.", {}, inOrder<tempo>},
    {"@make_pitch_tab([start[, stop]])",
     {0, 2},
     "For each event, a tab of its pitches in MIDI cents. A rest has the one pitch 0.",
     {},
     inOrder<pitches>},
    {"@make_label_pos([start[, stop]])",
     {0, 2},
     "A map from each label to its position in beats.",
     {},
     byLabel<position>},
    {"@make_label_duration([start[, stop]])",
     {0, 2},
     "A map from each label, a grace note's too, to its event's duration in beats.",
     {},
     byLabel<duration, true>},
    {"@make_label_bpm([start[, stop]])",
     {0, 2},
     "A map from each label to the written tempo there, in seconds a beat despite the name.",
     {},
     byLabel<beatLength>},
    {"@make_label_pitches([start[, stop]])",
     {0, 2},
     "A map from each label to a tab of its event's pitches in MIDI cents.",
     {},
     byLabel<pitches>},
    {"@score_tempi()",
     {0},
     "A tab of `[position, bpm]` for the first event and for each change of the written tempo.",
     {},
     tempoChanges},
};

}  // namespace

Category scoreFunctions() {
  return {"The score's events", scoreEntries,
          "Ranks count events from 1 and pass over grace notes, which are left out. With `start` alone, only "
          "events\n"
          "after that beat are taken. With `stop` too, those from `start` to `stop`, both included."};
}

}  // namespace colla::engine::functions
