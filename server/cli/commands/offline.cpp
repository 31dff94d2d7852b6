// check and play, which need no server and no clock.
#include <limits>

#include "import/load.hpp"
#include "server/cli/commands/commands.hpp"
#include "server/cli/commands/offline_run.hpp"
#include "server/cli/commands/script.hpp"
#include "server/support/console.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

using engine::Seconds;

std::vector<ScriptStep> readScript(const std::string& path) {
  engine::FileContent content = readAnyFile(path);
  if (!content.bytes) throw Failure(Failure::Kind::notFound, path + ": " + content.problem);
  return parseScript(path, engine::decodeText(std::move(*content.bytes)));
}

}  // namespace

int runCheck(const CheckOptions& options) {
  const engine::Loaded loaded = importer::loadScore(options.score, readAnyFile, options.import);
  printDiagnostics(loaded.diagnostics);
  return loaded.program ? 0 : 1;
}

int runPlay(const PlayOptions& options) {
  const std::vector<ScriptStep> steps =
      options.script ? readScript(*options.script) : std::vector<ScriptStep>{};
  const Seconds end{options.until.value_or(std::numeric_limits<double>::max())};
  OfflineRun run(options, nullptr);
  if (!run.load()) return 1;
  run.command(options.script ? "start" : "play");
  for (const ScriptStep& step : steps) {
    if (step.time > end) break;
    // The engine itself orders a step against the actions that are due at the same instant.
    run.runUntil(step.time - Seconds(1e-6));
    if (const auto refusal = perform(step, run.engine())) run.reportError(step.time, step.where, *refusal);
    run.settle(step.time);
  }
  run.runUntil(end);
  // A date that is `end` but for rounding is the engine's to judge.
  if (options.until && run.engine().nextDeadline()) run.engine().advanceTo(end);
  return run.exitStatus();
}

}  // namespace colla::server
