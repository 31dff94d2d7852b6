#include "server/live/background_jobs.hpp"

#include <future>
#include <utility>

#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server {
namespace {

namespace record = engine::record;

constexpr Seconds reapPeriod{0.05};
// How long a score's read waits for its own writes: a stale file against a late cue.
constexpr Seconds longestWriteWait{0.25};
// Bytes that a queued write costs besides its text.
constexpr std::size_t writeOverhead = 256;

}  // namespace

void BackgroundJobs::stop() {
  loader_.stop();
  disk_.stop();
}

void BackgroundJobs::load(SharedFiles files, record::LoadScore request) {
  loader_.post([this, files = std::move(files), request = std::move(request)] {
    CompiledScore loaded = files->loadOther(request.path);
    for (record::Error& error : loadErrors(request, loaded)) report_(std::move(error));
    if (!loaded.program) return;
    for (const engine::Diagnostic& warning : loaded.diagnostics) {
      report_(record::Warning{toText(warning.place), warning.text});
    }
    compiled_(files, request.alias, std::move(loaded));
  });
}

void BackgroundJobs::write(SharedFiles files, record::FileWrite request) {
  if (pendingBytes_ > limits::writeBacklogBytes) {
    if (overflowing_.exchange(true)) return;
    return report_(record::Error{request.where,
                                 "the disk is too slow; text for \"" + request.path + "\" is being lost"});
  }
  const std::size_t cost = request.text.size() + writeOverhead;
  pendingBytes_ += cost;
  disk_.post([this, cost, files = std::move(files), request = std::move(request)] {
    try {
      files->write(request);
      lastWriteProblem_.clear();
    } catch (const Failure& failure) {
      if (std::exchange(lastWriteProblem_, failure.what()) != failure.what() || request.truncate) {
        report_(record::Error{request.where, failure.what()});
      }
    }
    if ((pendingBytes_ -= cost) == 0) overflowing_ = false;
  });
}

void BackgroundJobs::awaitWrites() {
  if (pendingBytes_ == 0) return;
  const auto written = std::make_shared<std::promise<void>>();
  const std::future<void> done = written->get_future();
  disk_.post([written] { written->set_value(); });
  done.wait_for(longestWriteWait);
}

void BackgroundJobs::run(SharedFiles files, record::System request) {
  disk_.post([this, files = std::move(files), request = std::move(request)] {
    reap();
    try {
      if (running_.size() == limits::runningCommands) {
        throw Failure(Failure::Kind::limit, "cannot run \"" + request.command +
                                                "\": " + std::to_string(running_.size()) +
                                                " commands are still running");
      }
      running_.push_back({ShellCommand(request.command, files->workFolder()), request.where});
      reap();
    } catch (const Failure& failure) {
      report_(record::Error{request.where, failure.what()});
    }
  });
}

void BackgroundJobs::reap() {
  running_.remove_if([this](Running& job) {
    if (!job.command.ended()) return false;
    if (job.command.problem()) report_(record::Error{job.where, *job.command.problem()});
    return true;
  });
  if (!running_.empty()) reaper_.at(serverTime() + reapPeriod, [this] { reap(); });
}

}  // namespace colla::server
