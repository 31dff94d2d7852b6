// follow: a recording, the listener and the engine, in virtual time.
#include "server/commands/commands.hpp"
#include "server/commands/offline_run.hpp"
#include "server/follower/follow_file.hpp"

namespace colla::server {

using engine::Seconds;

int runFollow(const FollowOptions& options) {
  follower::Follower follower;
  OfflineRun run(options, &follower);
  if (!run.load()) return 1;
  if (options.writtenJumpsOnly) run.command("recovery", {{false}});
  follower::FileOptions file;
  if (options.channel > 0) file.channel = options.channel - 1;
  file.afterStep = [&run](Seconds now) { run.settle(now); };
  follower::followFile(run.engine(), follower, options.recording, file);
  return run.exitStatus();
}

}  // namespace colla::server
