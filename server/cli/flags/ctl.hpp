// colla ctl.
#pragma once

#include "server/cli/commands/commands.hpp"
#include "server/cli/flags/access.hpp"
#include "server/cli/flags/common.hpp"
#include "server/cli/flags/import.hpp"

namespace colla::server::cli {

inline void addCtl(CommandLine& line) {
  auto& options = line.keep<CtlOptions>();
  CLI::App& app = line.add("ctl", "Drive a running server", [&options] { return runCtl(options); });
  app.require_subcommand(1);
  addRemoteFlags(app, options.remote);
  const auto verb = [&](const char* name, const char* description) {
    return app.add_subcommand(name, description)->fallthrough()->callback([&options, name] {
      options.verb = name;
    });
  };
  const auto subject = [&options](CLI::App* command, const char* name, const char* description) {
    command->add_option(name, options.subject, description)->required()->type_name("");
    return command;
  };
  const auto seek = [&](const char* name, const char* description) {
    CLI::App* command = verb(name, description)->require_option(1);
    command->add_option("LABEL", options.subject, "An event's label")->type_name("");
    command->add_option("--beat", options.beat, "A beat, in place of a label")
        ->type_name("BEAT")
        ->check(number(0, 1e15, "a beat, 0 or more"));
  };

  addImportFlags(*subject(verb("load", "Send a score and the files that it inserts"), "FILE", "The score"),
                 options.import);
  CLI::App* analyze = verb("analyze", "Tell how fragile the loaded score is");
  analyze->add_option("FILE", options.subject, "A score to analyse in its place")->type_name("");
  addImportFlags(*analyze, options.import);
  addReportFlags(*analyze, options.json, options.all);
  verb("start", "Follow the musician from the top");
  verb("play", "Play from the top as written, without listening");
  verb("stop", "End the run");
  verb("silence", "End the run and cut every sound");
  verb("pause", "Hold the run");
  verb("resume", "Go on after a pause");
  verb("nextevent", "Step to the next event");
  verb("previousevent", "Step to the event before");
  verb("nextlabel", "Step to the next label");
  verb("previouslabel", "Step to the label before");
  seek("startfrom", "Follow from a place, running the actions before it without their messages");
  seek("scrubto", "Follow from a place, running the actions before it with their messages");
  seek("playfrom", "Play as written from a place");
  seek("playto", "Play as written up to a place");
  seek("goto", "Move to a place, running nothing on the way");
  subject(verb("command", "Give any antescofo:: command"), "NAME", "The command, without its prefix")
      ->add_option("ARGS", options.values, "Each is JSON, or else a string")
      ->type_name("");
  subject(verb("set", "Set a variable"), "VAR", "Its name; the $ may be left out")
      ->add_option_function<std::string>(
          "JSON", [&options](const std::string& value) { options.values = {value}; }, "Its value")
      ->required()
      ->type_name("");
  subject(verb("get", "Print a variable as JSON"), "VAR", "Its name; the $ may be left out");
  subject(verb("eval", "Run actions or definitions now"), "TEXT", "Score text, or - for standard input");
  verb("scenarios", "Print which boxes run and which triggers are open")
      ->add_flag("--json", options.json, "Print JSON, with each scenario's structure");
  const auto control = [&](CLI::App* command, const char* name, const char* description) {
    return subject(command, "SCENARIO", "Its name, or an instance's id")
        ->add_option_function<std::string>(
            name, [&options](const std::string& value) { options.values = {value}; }, description)
        ->required()
        ->type_name("");
  };
  control(verb("trigger", "Fire an open trigger of a scenario"), "POINT", "Such as solo.start");
  control(verb("speed", "Set the speed of a scenario"), "FACTOR", "1 is as written, and 0 holds it")
      ->check(number(0, 1e6, "a speed from 0 to 1000000"));
  control(verb("gototime", "Move a scenario forward or back"), "SECONDS", "In the scenario's own time")
      ->check(number(0, 1e8, "a time from 0 to 100000000"));
  addInput(line, *verb("input", "Choose what the server listens to"), "INPUT", options.input)
      ->required()
      ->type_name("");
  verb("lock", "Set the concert lock, which refuses loading, editing and routing");
  verb("unlock", "Lift the concert lock");
  verb("pieces", "List the server's library")->add_flag("--json", options.json, "Print JSON");
  verb("open", "Load a piece from the server's library")
      ->add_option("PIECE", options.subject, "Its name; with none, the loaded score is read again")
      ->type_name("");
  verb("recover", "Go on from where a crash cut the last run off")
      ->add_flag("--decline", options.decline, "Withdraw the offer instead");
  verb("outputs", "Print the routing and the outputs' state, as JSON");
  verb("devices", "List the server's audio devices and MIDI ports")
      ->add_flag("--json", options.json, "Print JSON");
  verb("status", "Print the transport, score, position and input")
      ->add_flag("--json", options.json, "Print JSON");
  verb("watch", "Print the trace as it happens")
      ->add_flag("--json", options.json, "Print one JSON record a line");
}

}  // namespace colla::server::cli
