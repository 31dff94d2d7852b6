#include "engine/interpreter/runtime/commands.hpp"

#include <algorithm>
#include <map>

#include "engine/interpreter/runtime/command_table.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/syntax/lexer.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

constexpr std::string_view prefix = "antescofo::";

// They drove Max, AscoGraph or parts of Antescofo that were never documented.
constexpr std::string_view foreignNames =
    "add_completion_string asco_trace ascographheight_set ascographwidth_set ascographxy_set bpmtolerance "
    "bypass_temporeset filewatchset get_patch_receivers mode report static_analysis tempoinit verbosity";

struct Entry {
  const Command* command = nullptr;  // null for a foreign one
  bool isTransport = false;
};

const std::map<std::string_view, Entry>& table() {
  static const std::map<std::string_view, Entry> entries = [] {
    std::map<std::string_view, Entry> all;
    const auto add = [&all](std::string_view names, Entry entry) {
      for (std::size_t start = 0, end = 0; start < names.size(); start = end + 1) {
        end = std::min(names.find(' ', start), names.size());
        all[names.substr(start, end - start)] = entry;
      }
    };
    for (const Command& command : transportCommands()) add(command.names, {&command, true});
    for (const Command& command : settingCommands()) add(command.names, {&command, false});
    add(foreignNames, {});
    return all;
  }();
  return entries;
}

std::optional<Datum> convert(char letter, const Datum& arg) {
  const std::optional<double> number = arg.number();
  if (letter == 'v') return arg;
  if (letter == 'n') return number && std::isfinite(*number) ? std::optional(Datum{*number}) : std::nullopt;
  if (!number && !std::holds_alternative<std::string>(arg.value)) return std::nullopt;
  const std::string text = toText(arg);
  if (letter == 's') return Datum{text};
  if (number) return Datum{*number != 0};
  return spells(text, "on") || spells(text, "off") ? std::optional(Datum{spells(text, "on")}) : std::nullopt;
}

std::vector<Datum> checkArguments(std::string_view name, std::string_view takes, std::vector<Datum> args) {
  const auto refuse = [name](const std::string& text) {
    return Refusal{Refusal::Kind::badArgument, fmt::format("{} {}", name, text)};
  };
  const auto describeLetter = [](char letter) {
    return letter == 'n' ? "a number" : letter == 's' ? "a name" : letter == 'b' ? "on or off" : "a value";
  };
  if (takes.find_first_of("vV") == std::string_view::npos) {
    Datum whole{std::exchange(args, {})};
    flatten(whole, args);
  }
  const bool repeats = takes.ends_with('+');
  takes.remove_suffix(repeats ? 1 : 0);
  if (args.size() > takes.size() && !repeats) {
    throw refuse(takes.empty()
                     ? "takes no argument"
                     : fmt::format("takes at most {}, not {} arguments", takes.size(), args.size()));
  }
  if (args.size() < takes.size() && lowercase(takes[args.size()]) == takes[args.size()]) {
    throw refuse(fmt::format("wants {} as argument {}", describeLetter(takes[args.size()]), args.size() + 1));
  }
  for (std::size_t i = 0; i < args.size(); ++i) {
    const char letter = lowercase(takes[std::min(i, takes.size() - 1)]);
    std::optional<Datum> converted = convert(letter, args[i]);
    if (!converted) throw refuse(fmt::format("wants {}, not {}", describeLetter(letter), toText(args[i])));
    args[i] = std::move(*converted);
  }
  return args;
}

template <typename Work>
std::optional<Refusal> refusalOf(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const Refusal& refusal) {
    return refusal;
  }
}

}  // namespace

std::optional<std::string> commandWarning(std::string_view name) {
  const auto found = table().find(lowercase(name));
  if (found != table().end()) {
    if (found->second.command) return std::nullopt;
    return fmt::format(
        "the command {} belongs to another host, such as Max or AscoGraph, and does nothing here", name);
  }
  Suggester suggester(name);
  for (const auto& entry : table()) suggester.consider(entry.first);
  return fmt::format("no command is called \"{}\"{}", name, suggester.hint());
}

std::optional<Refusal> runCommand(Machine& machine, std::string_view name, const std::vector<Datum>& args) {
  if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  const auto found = table().find(lowercase(name));
  if (found == table().end()) return Refusal{Refusal::Kind::unknown, *commandWarning(name)};
  const Command* command = found->second.command;
  if (!command) {
    machine.warn(*commandWarning(name));
    return std::nullopt;
  }
  const auto run = [&] { command->run({machine, found->first, checkArguments(name, command->takes, args)}); };
  if (found->second.isTransport) return refusalOf(run);
  std::optional<Refusal> refusal;
  machine.instant([&] { refusal = refusalOf(run); });
  return refusal;
}

bool isCommandReceiver(std::string_view receiver) {
  return spells(receiver.substr(0, prefix.size()), prefix) || receiver == "antescofo-mess";
}

void runCommandMessage(Machine& machine, std::string_view receiver, std::vector<Datum> args) {
  spend(limits::recordSteps);
  std::string name(receiver.substr(prefix.size()));
  if (receiver == "antescofo-mess") {
    if (args.empty()) fail("antescofo-mess wants the name of a command");
    name = toText(args[0]);
    args.erase(args.begin());
  }
  const auto found = table().find(lowercase(name));
  if (found == table().end() || !found->second.command) return machine.warn(*commandWarning(name));

  const Command& command = *found->second.command;
  const std::optional<Refusal> refusal = refusalOf([&] {
    Command::Call call{machine, found->first, checkArguments(name, command.takes, std::move(args)),
                       machine.where(), machine.isEvaluated()};
    if (!found->second.isTransport) return command.run(call);
    // Bars that are passed over must not move the transport themselves.
    if (machine.conductor.isSeeking() || machine.channels.isPassing() ||
        machine.performance.isStale(machine.registers.activity->timing))
      return;
    machine.defer([&command, call] {
      if (const auto late = refusalOf([&] { command.run(call); }))
        call.machine.emit(record::Error{call.where, late->text});
    });
  });
  if (refusal) fail("{}", refusal->text);
}

std::string withDollar(std::string_view name) {
  return (name.starts_with('$') ? "" : "$") + std::string(name);
}

std::optional<Refusal> setFromOutside(Machine& machine, std::string_view name, const Datum& value) {
  const std::string full = withDollar(name);
  const auto fits = [](char c) { return isNamePart(c) || c == '.' || c == '!' || c == '?'; };
  if (full.size() == 1 || !std::all_of(full.begin() + 1, full.end(), fits)) {
    return Refusal{Refusal::Kind::badArgument, fmt::format("\"{}\" cannot be the name of a variable", name)};
  }
  Global& variable = machine.program().global(full);
  if (variable.readOnly)
    return Refusal{Refusal::Kind::badArgument, full + " is set by the system and cannot be assigned"};
  Value converted;
  try {
    converted = toValue(value);
  } catch (const Fault& fault) {
    return Refusal{Refusal::Kind::badArgument, fault.text};
  }
  // A fader keeps its place from one run to the next.
  if (machine.registers.activity == &machine.root()) variable.initial = toValue(value);
  machine.assign(variable, std::move(converted));
  return std::nullopt;
}

}  // namespace colla::engine
