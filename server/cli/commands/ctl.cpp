// ctl, a client for shells, and devices, which prints the same list without a server.
#include <fmt/format.h>

#include <filesystem>

#include "colla/v1/api.pb.h"
#include "server/cli/commands/commands.hpp"
#include "server/cli/commands/score_bundle.hpp"
#include "server/cli/commands/server_connection.hpp"
#include "server/codec/convert.hpp"
#include "server/codec/json.hpp"
#include "server/support/console.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server {
namespace {

using engine::Datum;
using engine::Seconds;

// A file here goes along with the request. Any other name is left for the server to find.
InputSpec withRecording(InputSpec spec) {
  std::error_code missing;
  if (spec.kind != InputSpec::Kind::file) return spec;
  const std::uintmax_t size = std::filesystem::file_size(spec.name, missing);
  if (missing) return spec;
  if (size == 0) throw Failure(Failure::Kind::badArgument, spec.name + ": the file is empty");
  if (size < limits::messageBytes - limits::mebibyte) {
    spec.data = std::make_shared<std::string>(readOrThrow(spec.name));
  } else {
    spec.name = std::filesystem::absolute(spec.name).string();
  }
  return spec;
}

std::optional<Datum> tryJson(const std::string& text) {
  try {
    return engine::parseJson(text);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

void fillTransport(v1::Transport& transport, const CtlOptions& options) {
  for (int action = 1; action <= v1::Transport::Action_MAX; ++action) {
    if (codec::commandName(action) == options.verb)
      transport.set_action(static_cast<v1::Transport::Action>(action));
  }
  if (options.beat) transport.set_beat(*options.beat);
  if (!options.subject.empty()) transport.set_label(codec::validText(options.subject));
}

void fillControl(v1::ControlScenario& control, const CtlOptions& options) {
  control.set_scenario(codec::validText(options.subject));
  const std::string& word = options.values.at(0);
  if (options.verb == "trigger") return control.set_trigger(codec::validText(word));
  const double number = std::strtod(word.c_str(), nullptr);  // the command line has checked it
  options.verb == "speed" ? control.set_speed(number) : control.set_go_to(number);
}

std::optional<v1::Request> makeRequest(const CtlOptions& options) {
  v1::Request request;
  const std::string& verb = options.verb;
  const std::string subject = codec::validText(options.subject);
  if (verb == "load") {
    if (!bundleScore(*request.mutable_load_score(), options.subject, options.import)) return std::nullopt;
  } else if (verb == "analyze") {
    v1::AnalyzeScore& analyze = *request.mutable_analyze_score();
    analyze.set_all(options.all);
    if (!subject.empty() && !bundleScore(*analyze.mutable_source(), options.subject, options.import))
      return std::nullopt;
  } else if (verb == "command") {
    request.mutable_command()->set_name(subject);
    for (const std::string& word : options.values) {
      codec::fillExactly(*request.mutable_command()->add_args(),
                         tryJson(word).value_or(Datum{codec::validText(word)}));
    }
  } else if (verb == "set") {
    const std::string& text = options.values.at(0);
    const std::optional<Datum> value = tryJson(text);
    if (!value)
      throw Failure(Failure::Kind::badArgument, text + " is not JSON; a string is written '\"so\"'");
    request.mutable_set_variable()->set_name(subject);
    codec::fillExactly(*request.mutable_set_variable()->mutable_value(), *value);
  } else if (verb == "get") {
    request.mutable_get_variable()->set_name(subject);
  } else if (verb == "eval") {
    request.mutable_evaluate()->set_text(subject == "-" ? engine::decodeText(readOrThrow("/dev/stdin"))
                                                        : subject);
  } else if (verb == "scenarios") {
    request.mutable_get_scenarios()->set_state_only(!options.json);
  } else if (verb == "trigger" || verb == "speed" || verb == "gototime") {
    fillControl(*request.mutable_control_scenario(), options);
  } else if (verb == "input") {
    codec::fill(*request.mutable_select_input(), withRecording(options.input));
  } else if (verb == "silence") {
    request.mutable_silence();
  } else if (verb == "lock" || verb == "unlock") {
    request.mutable_set_desk()->set_locked(verb == "lock");
  } else if (verb == "pieces") {
    request.mutable_list_pieces();
  } else if (verb == "open") {
    request.mutable_load_piece()->set_name(subject);
  } else if (verb == "recover") {
    request.mutable_resume_performance()->set_decline(options.decline);
  } else if (verb == "outputs") {
    request.mutable_get_outputs();
  } else if (verb == "devices") {
    request.mutable_list_devices();
  } else {
    fillTransport(*request.mutable_transport(), options);
  }
  return request;
}

void printDevices(const v1::Devices& devices, bool json) {
  if (json) return printOut(codec::toJson(devices) + "\n");
  std::string text =
      devices.audio().empty() ? "No audio devices.\n" : "Audio devices, for --input device:NAME\n";
  for (const v1::Devices::Audio& device : devices.audio()) {
    text += fmt::format("  {}  ({}, {} channel{}, {} Hz{})\n", device.name(), device.api(), device.channels(),
                        device.channels() == 1 ? "" : "s", device.sample_rate(),
                        device.is_default() ? ", default" : "");
  }
  text += devices.midi().empty() ? "No MIDI ports.\n" : "MIDI ports, for --input midi:NAME\n";
  for (const v1::Devices::Midi& port : devices.midi())
    text += fmt::format("  {}  ({})\n", port.name(), port.api());
  printOut(text);
}

void printScenarios(const v1::Scenarios& scenarios, bool json) {
  if (json) return printOut(codec::toJson(scenarios) + "\n");
  std::string text = scenarios.scenarios().empty() ? "No scenarios.\n" : "";
  for (const v1::Scenario& scenario : scenarios.scenarios()) {
    if (scenario.instances().empty()) text += scenario.name() + "  not running\n";
    for (const v1::Scenario::Instance& run : scenario.instances()) {
      text += fmt::format("{}  id {}, at {:.2f} s, speed {:g}{}\n", scenario.name(), run.id(), run.time(),
                          run.speed(),
                          run.has_going_to() ? fmt::format(", going to {:g} s", run.going_to()) : "");
      for (const std::string& box : run.running_boxes()) text += "  running  " + box + "\n";
      for (const v1::Scenario::OpenTrigger& trigger : run.open_triggers()) {
        text += fmt::format("  open     {}{}\n", trigger.point(),
                            trigger.has_until() ? fmt::format(" until {:.2f} s", trigger.until()) : "");
      }
    }
  }
  printOut(text);
}

void printLibrary(const v1::Library& library, bool json) {
  if (json) return printOut(codec::toJson(library) + "\n");
  std::string text = library.pieces().empty() ? "The library is empty.\n" : "";
  for (const v1::Library::Entry& piece : library.pieces()) {
    text += fmt::format("{}  ({})\n", piece.name(), piece.problem().empty() ? piece.main() : piece.problem());
  }
  printOut(text);
}

// "HEARING_NO_SIGNAL" after "HEARING_" is "no signal".
std::string inWords(const std::string& name, std::string_view prefix) {
  std::string words = name.substr(std::min(prefix.size(), name.size()));
  for (char& c : words) c = c == '_' ? ' ' : static_cast<char>(std::tolower(c));
  return words;
}

void printStatus(ServerConnection& remote, bool json) {
  const v1::Snapshot& snapshot = remote.subscribe({v1::TOPIC_STATUS, v1::TOPIC_POSITION});
  const v1::Status& status = snapshot.status();
  v1::Position position = snapshot.position();
  if (position.moving()) {
    const double beat = position.beat() + (snapshot.time() - position.time()) * position.tempo() / 60;
    position.set_beat(position.has_limit() ? std::min(beat, position.limit()) : beat);
  }
  position.set_time(snapshot.time());
  if (json)
    return printOut(
        fmt::format("{{\"status\":{},\"position\":{}}}\n", codec::toJson(status), codec::toJson(position)));
  printOut(
      fmt::format("transport  {}\nscore      {}\nposition   beat {:.2f}{}\ntempo      {:.1f}\n"
                  "input      {}\nhearing    {}\nclients    {}\n",
                  inWords(v1::TransportState_Name(status.transport()), "TRANSPORT_STATE_"),
                  status.score_name().empty() ? "none" : status.score_name(), position.beat(),
                  position.has_event() ? fmt::format(", event {}", position.event()) : "", position.tempo(),
                  toText(codec::toInputSpec(status.input())),
                  inWords(v1::Hearing_Name(status.hearing()), "HEARING_"), status.clients()));
  for (const v1::Alarm& alarm : status.alarms()) printOut("ALARM      " + alarm.text() + "\n");
}

void watch(ServerConnection& remote, const CtlOptions& options) {
  remote.subscribe({v1::TOPIC_TRACE});
  // A script can wait for this line, and then miss nothing.
  printProblem("watching " + options.remote.url);
  while (!remote.closed()) {
    const std::optional<v1::ServerMessage> message = remote.receive(answerTimeout);
    if (!message) continue;
    std::optional<engine::Record> record = codec::toRecord(message->update().record());
    if (message->has_snapshot()) {
      const v1::Snapshot& snapshot = message->snapshot();
      record = {Seconds(snapshot.trace().empty() ? 0 : snapshot.trace().rbegin()->t()),
                {},
                engine::record::Warning{"", "records were dropped here, because they were read too slowly"}};
    }
    if (record) printOut((options.json ? toJson(*record, {}) : toText(*record, {})) + "\n");
  }
}

}  // namespace

int runCtl(const CtlOptions& options) {
  if (options.verb == "status" || options.verb == "watch") {
    ServerConnection remote(options.remote);
    options.verb == "status" ? printStatus(remote, options.json) : watch(remote, options);
    return 0;
  }
  const std::optional<v1::Request> request = makeRequest(options);
  if (!request) return 1;
  const v1::Response response = ServerConnection(options.remote).ask(*request);
  if (response.has_variable()) printOut(codec::toJson(response.variable().value()) + "\n");
  if (response.has_devices()) printDevices(response.devices(), options.json);
  if (response.has_scenarios()) printScenarios(response.scenarios(), options.json);
  if (response.has_library()) printLibrary(response.library(), options.json);
  if (response.has_outputs()) printOut(codec::toJson(response.outputs()) + "\n");
  if (response.has_analysis())
    printOut(options.json ? codec::toJson(response.analysis()) + "\n" : response.analysis().text());
  return response.has_error() ? 1 : 0;
}

int runDevices(bool json) {
  v1::Devices devices;
  codec::fill(devices, Devices{listAudioDevices(), listMidiPorts()});
  printDevices(devices, json);
  return 0;
}

}  // namespace colla::server
