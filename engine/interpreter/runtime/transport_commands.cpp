// The commands that start, stop and move.
#include <array>

#include "engine/interpreter/runtime/command_table.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {
namespace {

using Call = Command::Call;

[[noreturn]] void refuse(Refusal::Kind kind, std::string text) { throw Refusal{kind, std::move(text)}; }

// The event that the argument names, by label or by beat.
std::size_t target(const Call& call) {
  const Part& part = call.machine.performance.part();
  if (call.name.ends_with("beat")) {
    const double end = fromTicks(part.positions.back());
    if (call.number(0) < 0 || call.number(0) > end + 0.001) {
      refuse(Refusal::Kind::badArgument,
             fmt::format("beat {} is outside the score, which ends at {:g}", call.number(0), end));
    }
    return part.eventFrom(toTicks(call.number(0)));
  }
  if (const std::optional<std::size_t> index = part.eventLabelled(call.text(0))) return *index;
  refuse(Refusal::Kind::badArgument, part.noSuchLabel(call.text(0)));
}

bool isWanted(const Call& call, std::size_t index) {
  const Performance& performance = call.machine.performance;
  if (call.name.find("label") != std::string_view::npos) return !performance.events()[index].labels.empty();
  return !call.name.ends_with("action") || performance.part().events[index] != nullptr;
}

std::size_t following(const Call& call) {
  const Performance& performance = call.machine.performance;
  for (std::size_t index = performance.next(); index < performance.events().size(); ++index) {
    if (isWanted(call, index)) return index;
  }
  refuse(Refusal::Kind::wrongState, fmt::format("{}: the score has no such event after this one", call.name));
}

// With nothing further back, it waits at the top.
void stepBack(const Call& call) {
  const Performance& performance = call.machine.performance;
  for (std::size_t index = performance.current().value_or(performance.next()); index-- > 0;) {
    if (isWanted(call, index)) return call.machine.conductor.stepTo(index);
  }
  if (call.machine.conductor.state() != Transport::stopped) call.machine.conductor.goTo(0, false);
}

void stepWithTempo(const Call& call) {
  const Performance& performance = call.machine.performance;
  const std::size_t index = following(call);
  const double seconds = call.machine.conductor.sinceEvent();
  std::optional<Tempo> tempo;
  if (performance.current() && seconds > 0) {
    tempo =
        Tempo{(performance.events()[index].beat - performance.events()[*performance.current()].beat).count *
              60 / seconds};
  }
  call.machine.conductor.stepTo(index, tempo);
}

void start(const Call& call) {
  Conductor& conductor = call.machine.conductor;
  if (call.args.empty() || call.text(0).empty()) return conductor.start(Transport::following);
  if (const Part* part = call.machine.loader.preloaded(call.text(0))) return conductor.divert(*part);
  const std::optional<std::size_t> index = call.machine.performance.part().eventLabelled(call.text(0));
  if (!index)
    refuse(Refusal::Kind::badArgument,
           fmt::format("no preloaded score or event is called \"{}\"", call.text(0)));
  conductor.seek(*index, true, Transport::following);
}

void pause(const Call& call) {
  if (call.machine.conductor.state() == Transport::stopped)
    refuse(Refusal::Kind::wrongState, "nothing is running to pause");
  call.machine.conductor.pause();
}

void resume(const Call& call) {
  const Transport state = call.machine.conductor.state();
  if (state == Transport::stopped) refuse(Refusal::Kind::wrongState, "nothing is paused");
  if (state == Transport::paused) call.machine.conductor.resume();
}

template <bool silent, Transport mode>
void seek(const Call& call) {
  call.machine.conductor.seek(target(call), silent, mode);
}

void playTo(const Call& call) { call.machine.conductor.playTo(target(call)); }
void goTo(const Call& call) { call.machine.conductor.goTo(target(call), false); }

void load(const Call& call) {
  const std::optional<std::string> alias = call.args.size() > 1 ? std::optional(call.text(1)) : std::nullopt;
  call.machine.emit(record::LoadScore{call.text(0), alias, call.where, call.evaluated});
}

constexpr std::array<Command, 22> commands{{
    {"start", "S", start},
    {"play", "", [](const Call& call) { call.machine.conductor.start(Transport::playing); }},
    {"stop", "", [](const Call& call) { call.machine.conductor.stop(); }},
    {"pause", "", pause},
    {"resume", "", resume},
    {"nextevent nextlabel nextaction", "",
     [](const Call& call) { call.machine.conductor.stepTo(following(call)); }},
    {"nextlabeltempo", "", stepWithTempo},
    {"before_nextlabel", "", [](const Call& call) { call.machine.conductor.goTo(following(call), true); }},
    {"previousevent previouslabel", "", stepBack},
    {"startfromlabel", "s", seek<true, Transport::following>},
    {"startfrombeat", "n", seek<true, Transport::following>},
    {"scrubtolabel", "s", seek<false, Transport::following>},
    {"scrubtobeat", "n", seek<false, Transport::following>},
    {"playfromlabel", "s", seek<true, Transport::playing>},
    {"playfrombeat", "n", seek<true, Transport::playing>},
    {"playtolabel", "s", playTo},
    {"playtobeat", "n", playTo},
    {"gotolabel", "s", goTo},
    {"gotobeat", "n", goTo},
    {"read score", "s", load},
    {"preload", "ss", load},
    {"clear", "", [](const Call& call) { call.machine.loader.forgetPreloaded(); }},
}};

}  // namespace

std::span<const Command> transportCommands() { return commands; }

}  // namespace colla::engine
