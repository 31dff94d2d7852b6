// follow: a recording, the listener and the engine, in virtual time.
#include <filesystem>

#include "server/cli/commands/commands.hpp"
#include "server/cli/commands/offline_run.hpp"
#include "server/cli/follow_file.hpp"
#include "server/follower/listener_commands.hpp"
#include "server/io/outputs/render.hpp"
#include "server/support/failure.hpp"

namespace colla::server {

int runFollow(const FollowOptions& options) {
  for (const std::string& input : {options.score, options.recording}) {
    std::error_code ignored;
    if (std::filesystem::equivalent(input, options.render.file, ignored))
      throw Failure(Failure::Kind::badArgument, "--render would overwrite " + input);
  }
  follower::Follower follower;
  OfflineRun run(options, &follower);
  engine::Seconds time{};
  outputs::Rendering rendering(
      options.render, [&](const std::string& text) { run.reportWarning(time, text); },
      [&](double pitch) { follower.obey(follower::echoOf(pitch)); });
  run.observe([&](const engine::Record& record) {
    time = record.time;
    rendering.take(record);
  });
  if (!run.load()) return 1;
  rendering.settle(run.engine(), {});
  follower.setOutputLatency(rendering.latency());
  for (const auto& command : follower::commandsFor(options.listening))
    run.command(command.name, command.args);

  follower::FileOptions file;
  if (options.channel > 0) file.channel = options.channel - 1;
  file.lead = [&](engine::Seconds age) { return rendering.lead(age); };
  file.playsOn = [&] { return rendering.hasInstruments(); };
  file.afterStep = [&](engine::Seconds now) {
    run.settle(now);
    rendering.settle(run.engine(), time = now);
  };
  follower::followFile(run.engine(), follower, options.recording, file);
  rendering.write(options.recording);
  return run.exitStatus();
}

}  // namespace colla::server
