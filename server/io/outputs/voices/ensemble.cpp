#include "server/io/outputs/voices/ensemble.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "engine/syntax/pitch.hpp"

namespace colla::server::outputs {
namespace {

namespace record = engine::record;
using engine::Datum;
using Kind = Gesture::Kind;

// How long a note is held for a soloist who is late. More carries a longer breath, and drones
// longer when they have stopped.
constexpr Seconds latePatience{2};
constexpr Seconds fermataPatience{8};
// Less lets a soloist who hurries clip a note to a click.
constexpr Seconds shortestNote{0.06};
// Missing more events than this is a jump. Fewer cuts held notes at a mere stumble.
constexpr std::size_t mostMissed = 4;
constexpr double sameBeat = 0.005;
constexpr Seconds never = Seconds::max();

constexpr std::size_t mostParts = 1024;
constexpr std::size_t mostNotes = 256;  // that one part holds
constexpr int usualVelocity = 80;

bool isWord(const Datum& datum, std::string_view word) {
  const auto* text = std::get_if<std::string>(&datum.value);
  return text != nullptr && *text == word;
}

double numberAt(const std::vector<Datum>& args, std::size_t index, double least, double most,
                const char* rule) {
  const std::optional<double> number = index < args.size() ? args[index].number() : std::nullopt;
  if (number && *number >= least && *number <= most) return *number;
  throw std::invalid_argument(rule + (index < args.size() ? ", not " + toText(args[index]) : ""));
}

int wholeAt(const std::vector<Datum>& args, std::size_t index, int least, int most, const char* rule) {
  return static_cast<int>(std::lround(numberAt(args, index, least, most, rule)));
}

// As in a NOTE: a name, a MIDI number or MIDI cents.
double pitchOf(const Datum& datum) {
  std::optional<double> pitch = datum.number();
  if (pitch && *pitch >= 1200) *pitch /= 100;
  if (const auto* name = std::get_if<std::string>(&datum.value)) {
    std::string_view text = *name;
    const std::optional<engine::Pitch> read = engine::takePitch(text);
    if (read && text.empty() && !read->tied) pitch = read->cents / 100;
  }
  if (pitch && *pitch >= 0 && *pitch <= 127) return *pitch;
  throw std::invalid_argument(toText(datum) + " is not a pitch from 0 to 127, nor cc, program, bend or off");
}

bool mentions(const std::vector<engine::ActionOutline>& actions, const std::string& receiver) {
  return std::any_of(actions.begin(), actions.end(), [&](const engine::ActionOutline& action) {
    return action.name == receiver || mentions(action.children, receiver);
  });
}

bool isDown(const Timbre& timbre, int pedal) {
  const auto found = timbre.controllers.find(pedal);
  return found != timbre.controllers.end() && found->second > 0;
}

}  // namespace

bool Ensemble::isDeclaration(const record::Message& message) {
  return !message.args.empty() && isWord(message.args[0], "gm_instrument");
}

void Ensemble::clear(Seconds now) {
  breakOff(now);
  parts_.clear();
}

void Ensemble::follow(const engine::Record& record) {
  const Seconds now = record.time;
  advanceTo(now);
  if (std::exchange(runStart_, record.runStart).value_or(record.runStart) != record.runStart) beginRun(now);
  if (const auto* event = std::get_if<record::Event>(&record.body)) {
    reach(now, event->index);
  } else if (const auto* missed = std::get_if<record::Missed>(&record.body)) {
    miss(now, missed->index);
  } else if (const auto* position = std::get_if<record::Position>(&record.body)) {
    move(now, *position);
  } else if (const auto* transport = std::get_if<record::TransportChange>(&record.body)) {
    running_ = transport->state != engine::Transport::stopped;
    if (!running_ || transport->state == engine::Transport::paused) breakOff(now);
  } else if (!running_ && std::holds_alternative<record::Expect>(record.body)) {
    // This is the only sign of a stop between runs, when evaluated text may have left notes sounding.
    breakOff(now);
  }
}

void Ensemble::beginRun(Seconds now) {
  breakOff(now);
  running_ = true;
  event_.reset();
  missed_ = 0;
  nextLead_ = {};
  for (auto& [name, part] : parts_) {
    const Timbre left = part.timbre;
    if (left.drums != part.opening.drums) change(part, {now, name, Kind::drums, 0, 0, part.opening.drums});
    if (left.program != part.opening.program && part.opening.program)
      change(part, {now, name, Kind::program, 0, *part.opening.program});
    if (left.bend != part.opening.bend) change(part, {now, name, Kind::bend, part.opening.bend});
    for (const auto& [number, value] : left.controllers) {
      const auto set = part.opening.controllers.find(number);
      const int opening = set != part.opening.controllers.end() ? set->second : restingValue(number);
      if (value != opening) change(part, {now, name, Kind::control, 0, number, opening});
    }
  }
}

void Ensemble::reach(Seconds now, std::size_t event) {
  if (event_ && (missed_ > mostMissed || event != *event_ + missed_ + 1)) breakOff(now);
  event_ = event;
  eventTime_ = now;
  missed_ = 0;
  lead_ = std::exchange(nextLead_, {});
}

// The event may have held the release of a note that has no length.
void Ensemble::miss(Seconds now, std::size_t event) {
  ++missed_;
  if (event >= score_->events.size()) return;
  for (auto& [name, part] : parts_) {
    for (auto& [pitch, note] : part.notes) {
      if (!note.toBeat && !note.until && mentions(score_->events[event].actions, name)) note.until = now;
    }
  }
  calmUntil_ = now;
}

void Ensemble::move(Seconds now, const record::Position& position) {
  const bool halted = !position.moving && (position_.moving || position.beat != position_.beat);
  if (halted || position.event != event_) breakOff(now);
  for (auto& [name, part] : parts_) {
    for (auto& [pitch, note] : part.notes) {
      if (note.until) note.until = now + (*note.until - now) * position_.tempo.bpm / position.tempo.bpm;
    }
  }
  event_ = position.event;
  position_ = position;
  positionTime_ = calmUntil_ = now;
  advanceTo(now);
}

std::optional<std::string> Ensemble::play(Seconds now, const record::Message& message) {
  const std::vector<Datum>& args = message.args;
  const std::string& name = message.to;
  if (args.empty()) return "a note needs a pitch";
  if (parts_.size() == mostParts && !parts_.contains(name)) return "a score may have 1024 instruments";
  Part& part = parts_[name];
  try {
    if (isDeclaration(message)) {
      const bool drums = args.size() > 1 && isWord(args[1], "drums");
      const int program = drums ? 1 : wholeAt(args, 1, 1, 128, "gm_instrument wants 1 to 128, or drums");
      if (drums != part.timbre.drums) change(part, {now, name, Kind::drums, 0, 0, drums});
      change(part, {now, name, Kind::program, 0, program});
    } else if (isWord(args[0], "program")) {
      change(part, {now, name, Kind::program, 0, wholeAt(args, 1, 1, 128, "a program is from 1 to 128")});
    } else if (isWord(args[0], "cc")) {
      change(part, {now, name, Kind::control, 0, wholeAt(args, 1, 0, 119, "a controller is from 0 to 119"),
                    wholeAt(args, 2, 0, 127, "a controller's value is from 0 to 127")});
      calmUntil_ = std::min(calmUntil_, std::max(now, pedalsEnd(part)));
    } else if (isWord(args[0], "bend")) {
      change(part,
             {now, name, Kind::bend, numberAt(args, 1, -bendRange, bendRange, "a bend is from -2 to 2")});
    } else if (isWord(args[0], "off")) {
      breakOff(now, [&name](const std::string& other) { return other == name; });
    } else {
      playNotes(now, message, part);
    }
  } catch (const std::invalid_argument& problem) {
    return problem.what();
  }
  return std::nullopt;
}

void Ensemble::playNotes(Seconds now, const record::Message& message, Part& part) {
  const std::vector<Datum>& args = message.args;
  std::vector<Datum> written;
  flatten(args[0], written);
  std::vector<double> pitches(written.size());
  std::transform(written.begin(), written.end(), pitches.begin(), pitchOf);
  if (args.size() > 3) throw std::invalid_argument("a note is a pitch, a velocity and a length, and no more");
  Note note{args.size() > 1 ? wholeAt(args, 1, 0, 127, "a velocity is from 0 to 127") : usualVelocity, now,
            now};
  if (args.size() != 2) {
    const double beats = args.size() > 2 ? numberAt(args, 2, 0, 1e6, "a length is 0 beats or more") : 1;
    const Seconds length = position_.tempo.toSeconds({beats});
    note.earliest = now + (beats > 0 ? std::min(length, shortestNote) : shortestNote);
    // What comes between events was sent early by the lead.
    const double beat = (position_.beat + position_.tempo.toBeats(now - positionTime_)).count;
    const double early = now == eventTime_ ? 0 : position_.tempo.toBeats(lead_).count;
    if (position_.moving && beat < position_.limit.count) {
      note.toBeat = beat + early + beats;
    } else {
      note.until = now + length;
    }
  }
  for (const double pitch : pitches) strike(now, message.to, part, pitch, note);
}

// A pitch that is sounding is struck anew, and lasts as long as the longer of the two.
void Ensemble::strike(Seconds now, const std::string& name, Part& part, double pitch, Note note) {
  if (const auto old = part.notes.find(pitch); old != part.notes.end()) {
    if (endOf(old->second) != never && endOf(old->second) > endOf(note)) {
      note.toBeat = old->second.toBeat;
      note.until = old->second.until;
    }
    gestures_.push_back({now, name, Kind::release, pitch});
    part.notes.erase(old);
  }
  if (note.velocity == 0) return;
  if (part.notes.size() == mostNotes) throw std::invalid_argument("an instrument may hold 256 notes at once");
  part.notes[pitch] = note;
  calmUntil_ = std::min(calmUntil_, endOf(note));
  gestures_.push_back({now, name, Kind::strike, pitch, 0, note.velocity});
}

void Ensemble::change(Part& part, Gesture gesture) {
  part.timbre.take(gesture);
  const bool pedal =
      gesture.kind == Kind::control && (gesture.number == sustainPedal || gesture.number == sostenutoPedal);
  if (!running_ && !pedal) part.opening.take(gesture);
  gestures_.push_back(std::move(gesture));
}

void Ensemble::liftPedals(Seconds now, const std::string& name, Part& part, bool urgent) {
  for (const int pedal : {sustainPedal, sostenutoPedal}) {
    if (isDown(part.timbre, pedal)) change(part, {now, name, Kind::control, 0, pedal, 0, urgent});
  }
}

Seconds Ensemble::timeOf(double beat) const {
  return positionTime_ + position_.tempo.toSeconds({beat - position_.beat.count});
}

Seconds Ensemble::patience() const {
  const bool fermata = event_ && *event_ < score_->events.size() && score_->events[*event_].fermata;
  return fermata ? fermataPatience : latePatience;
}

Seconds Ensemble::endOf(const Note& note) const {
  if (!note.toBeat) return std::max(note.earliest, note.until.value_or(never));
  Seconds end = timeOf(*note.toBeat) - lead_;
  // Nothing follows the last event, so there is nothing to wait for.
  const bool last = event_ && *event_ + 1 >= score_->events.size();
  if (!last && *note.toBeat > position_.limit.count - sameBeat)
    end = std::max(end, timeOf(position_.limit.count) + patience());
  return std::max(end, note.earliest);
}

Seconds Ensemble::pedalsEnd(const Part& part) const {
  const bool down = isDown(part.timbre, sustainPedal) || isDown(part.timbre, sostenutoPedal);
  return down && position_.moving ? timeOf(position_.limit.count) + patience() : never;
}

void Ensemble::advanceTo(Seconds now) {
  while (calmUntil_ <= now) {
    const Seconds due = std::exchange(calmUntil_, never);
    for (auto& [name, part] : parts_) {
      for (auto note = part.notes.begin(); note != part.notes.end();) {
        if (const Seconds end = endOf(note->second); end > due) {
          calmUntil_ = std::min(calmUntil_, end);
          ++note;
        } else {
          gestures_.push_back({std::max(due, positionTime_), name, Kind::release, note->first});
          note = part.notes.erase(note);
        }
      }
      if (pedalsEnd(part) <= due) liftPedals(due, name, part, false);
      calmUntil_ = std::min(calmUntil_, pedalsEnd(part));
    }
  }
}

std::optional<Seconds> Ensemble::nextDeadline() const {
  return calmUntil_ == never ? std::nullopt : std::optional(calmUntil_);
}

void Ensemble::breakOff(Seconds now, const std::function<bool(const std::string&)>& which) {
  for (auto& entry : parts_) {
    const std::string& name = entry.first;
    Part& part = entry.second;
    const bool pedal = isDown(part.timbre, sustainPedal) || isDown(part.timbre, sostenutoPedal);
    if ((part.notes.empty() && !pedal) || (which && !which(name))) continue;
    // A scrub sends whole bars in one instant, and they would sound as a cluster.
    std::erase_if(gestures_, [&](const Gesture& gesture) {
      return gesture.kind == Kind::strike && gesture.time == now && gesture.part == name;
    });
    for (const auto& note : part.notes)
      gestures_.push_back({now, name, Kind::release, note.first, 0, 0, true});
    part.notes.clear();
    liftPedals(now, name, part, true);
  }
}

std::vector<Gesture> Ensemble::takeGestures() { return std::exchange(gestures_, {}); }

std::vector<Gesture> Ensemble::restate(Seconds now, Seconds since) const {
  std::vector<Gesture> all;
  for (const auto& [name, part] : parts_) {
    const Timbre& timbre = part.timbre;
    if (timbre.drums) all.push_back({now, name, Kind::drums, 0, 0, 1});
    if (timbre.program) all.push_back({now, name, Kind::program, 0, *timbre.program});
    if (timbre.bend != 0) all.push_back({now, name, Kind::bend, timbre.bend});
    for (const auto& [number, value] : timbre.controllers)
      all.push_back({now, name, Kind::control, 0, number, value});
    for (const auto& [pitch, note] : part.notes) {
      if (note.struck >= since) all.push_back({now, name, Kind::strike, pitch, 0, note.velocity});
    }
  }
  return all;
}

}  // namespace colla::server::outputs
