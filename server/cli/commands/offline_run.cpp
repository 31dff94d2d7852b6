#include "server/cli/commands/offline_run.hpp"

#include <utility>

#include "import/load.hpp"
#include "server/support/console.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/support/shell_command.hpp"

namespace colla::server {
namespace {

namespace record = engine::record;
using engine::Seconds;

// Bytes printed in one write: fewer system calls against a later first line.
constexpr std::size_t outputBlock = 1 << 16;
// Scores that load one another with no time between would never end.
constexpr int loadsInAnInstant = 100;

}  // namespace

OfflineRun::OfflineRun(const OfflineOptions& options, follower::Follower* follower)
    : options_(options),
      follower_(follower),
      files_(ScoreFiles::onDisk(options.score, options.dataFolder, options.import)),
      engine_(*this, {.seed = options.seed, .allowSystem = options.allowSystem}) {}

OfflineRun::~OfflineRun() { printOut(output_); }

bool OfflineRun::load() {
  engine::Loaded loaded = importer::loadScore(options_.score, readAnyFile, options_.import);
  printDiagnostics(loaded.diagnostics);
  if (!loaded.program) return false;
  engine_.load({}, std::move(loaded.program));
  settle({});
  return true;
}

void OfflineRun::command(std::string_view name, const std::vector<engine::Datum>& args) {
  if (const auto refusal = engine_.command({}, name, args)) reportError({}, "", refusal->text);
  settle({});
}

void OfflineRun::runUntil(Seconds end) {
  for (auto next = engine_.nextDeadline(); next && *next <= end; next = engine_.nextDeadline()) {
    engine_.advanceTo(*next);
    settle(*next);
  }
}

void OfflineRun::settle(Seconds now) {
  for (int round = 0; !loads_.empty(); ++round) {
    const record::LoadScore request = std::move(loads_.front());
    loads_.erase(loads_.begin());
    if (round < loadsInAnInstant || request.alias) {
      loadOther(now, request);
    } else {
      reportError(now, request.where,
                  "scores keep loading one another; \"" + request.path + "\" was not loaded");
    }
  }
  for (const engine::Record& held : std::exchange(forFollower_, {})) tellFollower(held);
}

void OfflineRun::reportError(Seconds time, const std::string& where, const std::string& text) {
  print({time, {}, record::Error{where, text}});
}

void OfflineRun::reportWarning(Seconds time, const std::string& text) {
  print({time, {}, record::Warning{"", text}});
}

void OfflineRun::emit(engine::Record&& record) {
  if (isTraced(record)) print(record);
  if (observer_) observer_(record);
  if (follower_ != nullptr) {
    const bool newScore = std::holds_alternative<record::ScoreChange>(record.body);
    if (newScore || follower::Follower::concerns(record)) {
      newScore || !forFollower_.empty() ? forFollower_.push_back(record) : tellFollower(record);
    }
  }

  if (const auto* error = std::get_if<record::Error>(&record.body)) {
    assertFailed_ = assertFailed_ || error->failedAssert;
  } else if (const auto* load = std::get_if<record::LoadScore>(&record.body)) {
    loads_.push_back(*load);
  } else if (const auto* request = std::get_if<record::FileWrite>(&record.body)) {
    try {
      write(*request);
    } catch (const Failure& failure) {
      reportError(record.time, request->where, failure.what());
    }
  } else if (const auto* system = std::get_if<record::System>(&record.body); system && system->allowed) {
    try {
      ShellCommand command(system->command, files_.workFolder());
      if (command.ended(true) && command.problem())
        reportError(record.time, system->where, *command.problem());
    } catch (const Failure& failure) {
      reportError(record.time, system->where, failure.what());
    }
  }
}

engine::FileContent OfflineRun::readFile(const std::string& path) {
  const auto found = unwritten_.find(path);
  return found != unwritten_.end() ? engine::FileContent{found->second, {}} : files_.read(path);
}

void OfflineRun::print(const engine::Record& record) {
  output_ += options_.json ? toJson(record, {}) : toText(record, {});
  output_ += '\n';
  if (output_.size() < outputBlock) return;
  printOut(output_);
  output_.clear();
}

void OfflineRun::tellFollower(const engine::Record& record) {
  if (std::holds_alternative<record::ScoreChange>(record.body)) {
    follower_->load(*engine_.score());
  } else if (const std::optional<std::string> warning = follower_->obey(record)) {
    reportWarning(record.time, *warning);
  }
}

void OfflineRun::write(const record::FileWrite& request) {
  if (options_.allowWrite) return files_.write(request);
  if (unwrittenBytes_ > limits::writeBacklogBytes && !unwritten_.contains(request.path)) return;
  const auto [entry, isNew] = unwritten_.try_emplace(request.path);
  std::string& text = entry->second;
  unwrittenBytes_ -= text.size();
  if (request.truncate) {
    text.clear();
  } else if (isNew) {
    text = files_.read(request.path).bytes.value_or("");
  }
  if (unwrittenBytes_ + text.size() <= limits::writeBacklogBytes) text += request.text;
  unwrittenBytes_ += text.size();
}

void OfflineRun::loadOther(Seconds now, const record::LoadScore& request) {
  engine::Loaded loaded = files_.loadOther(request.path);
  for (record::Error& error : loadErrors(request, loaded)) print({now, {}, std::move(error)});
  if (!loaded.program) return;
  printDiagnostics(loaded.diagnostics);
  request.alias ? engine_.preload(*request.alias, std::move(loaded.program))
                : engine_.load(now, std::move(loaded.program));
}

}  // namespace colla::server
