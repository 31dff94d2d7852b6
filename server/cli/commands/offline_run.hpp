// An engine in virtual time that prints its trace: what `play` and `follow` share.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "engine/engine.hpp"
#include "server/cli/commands/commands.hpp"
#include "server/follower/follower.hpp"
#include "server/io/score_files.hpp"

namespace colla::server {

class OfflineRun : private engine::Host {
 public:
  // `follower` is told what the engine wants of it, and may be null.
  OfflineRun(const OfflineOptions& options, follower::Follower* follower);
  ~OfflineRun() override;

  // Prints the score's diagnostics. False when it has errors.
  bool load();
  engine::Engine& engine() { return engine_; }
  // `observer` gets every record as it is made.
  void observe(std::function<void(const engine::Record&)> observer) { observer_ = std::move(observer); }

  // At time 0. A refusal becomes an error record.
  void command(std::string_view name, const std::vector<engine::Datum>& args = {});
  // Runs every instant up to and including `end`.
  void runUntil(engine::Seconds end);
  // Does what had to wait for the engine's call to return. Call it after each.
  void settle(engine::Seconds now);
  void reportError(engine::Seconds time, const std::string& where, const std::string& text);
  void reportWarning(engine::Seconds time, const std::string& text);

  int exitStatus() const { return assertFailed_ ? 1 : 0; }

 private:
  void emit(engine::Record&& record) override;
  engine::FileContent readFile(const std::string& path) override;

  void print(const engine::Record& record);
  void tellFollower(const engine::Record& record);
  void write(const engine::record::FileWrite& request);
  void loadOther(engine::Seconds now, const engine::record::LoadScore& request);

  OfflineOptions options_;
  follower::Follower* follower_;
  std::function<void(const engine::Record&)> observer_;
  ScoreFiles files_;
  std::string output_;
  bool assertFailed_ = false;
  std::vector<engine::record::LoadScore> loads_;
  std::vector<engine::Record> forFollower_;  // from a ScoreChange on, until the new score can be asked for
  // What the score would have written without --allow-write, so that it can read it back.
  std::map<std::string, std::string> unwritten_;
  std::size_t unwrittenBytes_ = 0;
  engine::Engine engine_;
};

}  // namespace colla::server
