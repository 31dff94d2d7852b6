// The log of performances.
#pragma once

#include "server/cli/commands/log.hpp"
#include "server/cli/flags/common.hpp"
#include "server/cli/flags/import.hpp"
#include "server/log/options.hpp"

namespace colla::server::cli {

inline void addRetentionFlags(CLI::App& app, Retention& retention) {
  app.add_option("--keep-days", retention.days, "Remove from the log what is older than this")
      ->type_name("DAYS")
      ->check(number(1e-6, 1e6, "a number of days, more than 0"));
  app.add_option("--keep-mb", retention.megabytes, "Remove the oldest of the log when it is larger than this")
      ->type_name("MEGABYTES")
      ->check(number(1, 1e12, "a number of megabytes, 1 or more"));
}

inline void addLogFlags(CLI::App& app, LogOptions& options) {
  options.version = COLLA_VERSION;
  CLI::Option* off = app.add_flag("--no-log", options.disabled, "Keep no log of performances");
  app.add_flag("--record-audio", options.recordAudio, "Record the input's sound during each run, as FLAC")
      ->excludes(off);
  app.add_flag("--resume", options.resume, "After a crash, go on from the last position without asking")
      ->excludes(off);
  addRetentionFlags(app, options.retention);
}

inline void addLogCommands(CommandLine& line) {
  auto& options = line.keep<LogCommandOptions>();
  const auto add = [&](const char* name, const char* description, int (*run)(const LogCommandOptions&),
                       CLI::App* parent) -> CLI::App& {
    CLI::App& app = line.add(
        name, description, [&options, run] { return run(options); }, parent);
    addDataFolder(app, options.dataFolder);
    return app;
  };
  constexpr const char* idHelp = "A performance's id, its first four or more characters, or \"last\"";
  const auto addId = [&](CLI::App& app) {
    app.add_option("ID", options.id, idHelp)->required()->type_name("");
  };
  const auto addFormats = [&](CLI::App& app) {
    CLI::Option* json = app.add_flag("--json", options.json, "Print one JSON record a line");
    return app.add_flag("--csv", options.csv, "Print a table for a spreadsheet")->excludes(json);
  };

  CLI::App& log = line.add("log", "List, export and delete logged performances", {});
  log.require_subcommand(1);
  addDataFolder(log, options.dataFolder);

  CLI::App& list = add("list", "List the performances, oldest first", runLogList, &log);
  list.add_flag("--json", options.json, "Print one JSON object a line");
  list.add_option("--search", options.search, "Only those with these words in their score, server or date")
      ->type_name("WORDS");
  list.add_option("--server", options.server, "Only those of this server")->type_name("NAME");

  CLI::App& show = add("show", "Print a performance's counts, settings and files", runLogShow, &log);
  addId(show);
  show.add_flag("--json", options.json, "Print JSON");

  CLI::App& exported = add("export", "Print a performance's trace", runLogExport, &log);
  addId(exported);
  CLI::Option* csv = addFormats(exported);
  exported.add_flag("--inputs", options.inputs, "Print its inputs and their senders instead, as JSON")
      ->excludes(csv);

  CLI::App& score = add("score", "Print the text of the score that was performed", runLogScore, &log);
  addId(score);
  score.add_option("FILE", options.file, "An inserted file, in place of the main one")->type_name("");

  add("delete", "Delete performances, with their recordings", runLogDelete, &log)
      .add_option("ID", options.ids, idHelp)
      ->required()
      ->type_name("");
  add("detach", "Stop keeping what a hub has yet to be sent", runLogDetach, &log);

  CLI::App& replay = add("replay", "Run a logged performance again in virtual time", runReplay, nullptr);
  addId(replay);
  addFormats(replay);
  replay.add_option("--score", options.edit, "Play it against this score instead")->type_name("SCORE");
  addImportFlags(replay, options.import);
  replay.add_flag("--alone", options.alone,
                  "Leave out the server's earlier runs, which is quicker but may differ");
}

}  // namespace colla::server::cli
