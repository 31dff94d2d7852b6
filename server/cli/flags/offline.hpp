// The commands that need no server.
#pragma once

#include "server/cli/commands/commands.hpp"
#include "server/cli/flags/common.hpp"
#include "server/cli/flags/import.hpp"
#include "server/cli/flags/outputs.hpp"

namespace colla::server::cli {

inline void addOffline(CLI::App& app, OfflineOptions& options) {
  app.add_option("SCORE", options.score, "The score")->required()->type_name("");
  addImportFlags(app, options.import);
  app.add_flag("--json", options.json, "Print one JSON record a line");
  addSeed(app, options.seed);
  app.add_flag("--allow-write", options.allowWrite, "Let the score write files in its folder");
  app.add_flag("--allow-system", options.allowSystem, "Let the score run commands with @system");
  app.add_option("--data-dir", options.dataFolder, "A second folder that the score may use")
      ->type_name("DIR");
}

inline void addCheck(CommandLine& line) {
  auto& options = line.keep<CheckOptions>();
  CLI::App& app =
      line.add("check", "Report what is wrong with a score", [&options] { return runCheck(options); });
  app.add_option("SCORE", options.score, "The score")->required()->type_name("");
  addImportFlags(app, options.import);
}

inline void addAnalyze(CommandLine& line) {
  auto& options = line.keep<AnalyzeOptions>();
  CLI::App& app = line.add("analyze", "Tell what early, late and missed events would do to a score",
                           [&options] { return runAnalyze(options); });
  app.add_option("SCORE", options.score, "The score")->required()->type_name("");
  addReportFlags(app, options.json, options.all);
  addImportFlags(app, options.import);
}

inline void addPlay(CommandLine& line) {
  auto& options = line.keep<PlayOptions>();
  CLI::App& app = line.add("play", "Run a score in virtual time and print its trace",
                           [&options] { return runPlay(options); });
  addOffline(app, options);
  app.add_option("--script", options.script, "Events, variables and commands, one JSON step a line")
      ->type_name("FILE");
  app.add_option("--until", options.until, "Stop at this time")
      ->type_name("SECONDS")
      ->check(number(0, 1e15, "a number of seconds, 0 or more"));
}

inline void addFollow(CommandLine& line) {
  auto& options = line.keep<FollowOptions>();
  CLI::App& app = line.add("follow", "Follow a recording in virtual time and print the trace",
                           [&options] { return runFollow(options); });
  addOffline(app, options);
  app.add_option("AUDIO_OR_MIDI", options.recording, "WAV, AIFF, FLAC, Ogg, MP3 or MIDI")
      ->required()
      ->type_name("");
  addChannel(app, options.channel);
  addListeningFlags(app, options.listening);
  addRenderFlags(app, options.render);
}

inline void addDevices(CommandLine& line) {
  auto& json = line.keep<bool>();
  line.add("devices", "List the audio devices and MIDI ports that can be inputs",
           [&json] { return runDevices(json); })
      .add_flag("--json", json, "Print JSON");
}

}  // namespace colla::server::cli
