// The commands that set or tell something without moving the transport.
#include <array>

#include "engine/interpreter/runtime/command_table.hpp"
#include "engine/interpreter/runtime/commands.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/interpreter/scenarios/scenarios.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace {

using Call = Command::Call;

[[noreturn]] void refuse(std::string text) { throw Refusal{Refusal::Kind::badArgument, std::move(text)}; }

Tempo checkedTempo(double bpm) {
  if (!(bpm > 0 && bpm <= limits::tempo))
    refuse(fmt::format("a tempo is above 0 and at most {}, not {}", limits::tempo, bpm));
  return {bpm};
}

void setTempo(const Call& call) {
  call.machine.performance.setTempo(checkedTempo(call.number(0)));
  if (call.machine.conductor.state() == Transport::following) call.machine.conductor.expect();
}

// on, off, or the tempo to hold. 0 and 1 are a switch, as a toggle sends them.
void lockTempo(const Call& call) {
  Performance& performance = call.machine.performance;
  const std::string word = lowercase(toText(call.args[0]));
  const std::optional<double> number = word == "on" ? 1 : word == "off" ? 0 : call.args[0].number();
  if (!number) refuse(fmt::format("tempolock wants on, off or a tempo, not {}", word));
  if (*number == 0) return performance.lockTempo({});
  performance.lockTempo(*number == 1 ? performance.tempo() : checkedTempo(*number));
}

void limitTempo(const Call& call) {
  if (call.args.empty()) return call.machine.performance.limitTempo({0}, {limits::tempo});
  if (call.args.size() < 2 || call.number(0) > call.number(1))
    refuse("temporange wants the slowest and the fastest tempo, or nothing");
  call.machine.performance.limitTempo(checkedTempo(call.number(0)), checkedTempo(call.number(1)));
}

void mute(const Call& call) {
  if (call.machine.channels.mute(call.text(0), call.name == "mute")) return;
  Suggester suggester(call.text(0).starts_with("track::") ? call.text(0) : "track::" + call.text(0));
  for (const Track& track : call.machine.program().tracks) suggester.consider(track.name);
  refuse(fmt::format("no track is called \"{}\"{}", call.text(0), suggester.hint()));
}

void setVariable(const Call& call) {
  const Datum value =
      call.args.size() == 2 ? call.args[1] : Datum{Datum::Tab(call.args.begin() + 1, call.args.end())};
  if (const std::optional<Refusal> refusal = setFromOutside(call.machine, call.text(0), value))
    refuse(refusal->text);
}

void playString(const Call& call) {
  std::string& text = call.machine.loader.pendingText;
  checkSize(text.size() + call.text(0).size());
  text += call.text(0);
  if (call.name == "playstring_append") return;
  for (const Diagnostic& diagnostic : call.machine.loader.evaluate(std::exchange(text, {}), "playstring")) {
    const std::string message = fmt::format("{}: {}", toText(diagnostic.place), diagnostic.text);
    diagnostic.severity == Diagnostic::Severity::error ? refuse(message) : call.machine.warn(message);
  }
}

void tell(const Call& call, std::string text) { call.machine.emit(record::Info{std::move(text)}); }

void tellLabels(const Call& call) {
  std::string text;
  for (const Event& event : call.machine.performance.events()) {
    for (const std::string& label : event.labels) text += (text.empty() ? "" : " ") + label;
  }
  tell(call, std::move(text));
}

void tellState(const Call& call) {
  const Machine& machine = call.machine;
  tell(call, fmt::format("Colla {}: \"{}\", {} events, {} at beat {:g} and {:g} BPM, {} actions running",
                         COLLA_VERSION, machine.score().name, machine.score().events.size(),
                         toText(machine.conductor.state()), machine.performance.position().beat.count,
                         machine.performance.tempo().bpm, machine.liveActions - 1));
}

void toListener(const Call& call) {
  call.machine.emit(record::ListenerSetting{std::string(call.name), call.args});
}

constexpr std::array<Command, 19> commands{{
    {"tempo", "n", setTempo},
    {"tempolock", "v", lockTempo},
    {"temporange", "NN", limitTempo},
    {"actions", "b", [](const Call& call) { call.machine.performance.launchesActions = call.flag(0); }},
    {"killall", "", [](const Call& call) { call.machine.root().abortChildren({.spareResidents = true}); }},
    {"mute unmute", "s", mute},
    {"setvar", "sv+", setVariable},
    {"playstring playstring_append", "s", playString},
    {"scenario_trigger", "ss",
     [](const Call& call) { fireTrigger(call.machine, call.text(0), call.text(1)); }},
    {"scenario_speed", "sn",
     [](const Call& call) { setScenarioSpeed(call.machine, call.text(0), call.number(1)); }},
    {"scenario_goto", "sn",
     [](const Call& call) { moveScenario(call.machine, call.text(0), call.number(1)); }},
    {"getlabels get_cues", "", tellLabels},
    {"info", "", tellState},
    {"version", "", [](const Call& call) { tell(call, "Colla " COLLA_VERSION); }},
    {"printscore printfwd get_current_score", "",
     [](const Call& call) { tell(call, decodeText(call.machine.loader.text())); }},
    {"calibrate pedal piano preventzigzag recovery suivi timedrests tunelock", "b", toListener},
    {"decodewindow gamma nofharm normin obsexp pedalcoeff pedaltime temposmoothness transposition tune "
     "variance",
     "n", toListener},
    {"analysis", "nn", toListener},
    {"harmlist", "n+", toListener},
}};

}  // namespace

std::span<const Command> settingCommands() { return commands; }

}  // namespace colla::engine
