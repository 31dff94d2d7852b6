// The slow work that a score asks for, kept off the engine's strand. Any thread may call these.
#pragma once

#include <atomic>
#include <list>
#include <memory>
#include <string>

#include "engine/record.hpp"
#include "server/io/score_files.hpp"
#include "server/live/stream.hpp"
#include "server/support/shell_command.hpp"
#include "server/support/strand.hpp"

namespace colla::server {

using SharedFiles = std::shared_ptr<const ScoreFiles>;

class BackgroundJobs {
 public:
  // Takes a score that another has asked for. `alias` is that of a preload.
  using Compiled =
      std::function<void(SharedFiles files, std::optional<std::string> alias, CompiledScore score)>;

  BackgroundJobs(Compiled compiled, ReportRecord report)
      : compiled_(std::move(compiled)), report_(std::move(report)) {}
  void stop();

  // Where scores are compiled.
  Strand& loader() { return loader_; }

  // Failures become error records. A command starts after the writes that came before it.
  void load(SharedFiles files, engine::record::LoadScore request);
  void write(SharedFiles files, engine::record::FileWrite request);
  void run(SharedFiles files, engine::record::System request);

  // Waits briefly for pending writes, so that a score reads back what it has just saved.
  void awaitWrites();

 private:
  struct Running {
    ShellCommand command;
    std::string where;
  };

  void reap();

  Compiled compiled_;
  ReportRecord report_;
  Strand loader_{"colla-loader"};
  Strand disk_{"colla-disk"};
  std::atomic<std::size_t> pendingBytes_ = 0;
  std::atomic<bool> overflowing_ = false;
  // On the disk strand.
  Timer reaper_{disk_};
  std::list<Running> running_;
  std::string lastWriteProblem_;
};

}  // namespace colla::server
