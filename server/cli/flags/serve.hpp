// colla serve.
#pragma once

#include "server/cli/commands/commands.hpp"
#include "server/cli/flags/access.hpp"
#include "server/cli/flags/common.hpp"
#include "server/cli/flags/fleet.hpp"
#include "server/cli/flags/import.hpp"
#include "server/cli/flags/log.hpp"
#include "server/cli/flags/outputs.hpp"

namespace colla::server::cli {

inline void addServe(CommandLine& line) {
  auto& options = line.keep<ServeOptions>();
  CLI::App& app =
      line.add("serve", "Run the server and its web app", [&options] { return runServe(options); });
  app.add_option("SCORE", options.score, "A score to load")->type_name("");
  addImportFlags(app, options.import);
  addInput(line, app, "--input", options.input)->type_name("INPUT")->each([&options](const std::string&) {
    options.inputGiven = true;
  });
  CLI::Option* start = app.add_flag("--start", options.start, "Start following at once")->needs("SCORE");
  app.add_flag("--play", options.play, "Play the score at once, as written")->needs("SCORE")->excludes(start);
  addListeningFlags(app, options.listening);
  app.add_flag_function(
      "--lock,!--no-lock", [&options](std::int64_t on) { options.lock = on > 0; },
      "Begin with the concert lock on, or off (default: as it was left)");
  app.add_flag_function(
      "--auto-reload,!--no-auto-reload", [&options](std::int64_t on) { options.autoReload = on > 0; },
      "Load the score again when its files change, or not (default: as it was left)");
  addOutputFlags(app, options.outputs);
  addOscFlags(app, options.osc);
  addApiFlags(app, options.api);
  addDataFolder(app, options.dataFolder);
  addLogFlags(app, options.log);
  addFleetFlags(app, options.fleet);
  app.add_flag("--allow-system", options.allowSystem, "Let scores run commands with @system");
  addSeed(app, options.seed);
  addLogLevel(app, options.logLevel);
}

}  // namespace colla::server::cli
