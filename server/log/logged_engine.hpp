// The one door to an engine: every input passes through `tell`, and so into the log. The server and a
// replay both drive their engine with this, and therefore step its time alike.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "server/log/inputs.hpp"

namespace colla::server::log {

class PerformanceLog;

// Its functions must not call back into the logged engine, except for `now`.
class World {
 public:
  virtual ~World() = default;
  // Each record, as it is made.
  virtual void take(const engine::Record& record) = 0;
  virtual engine::FileContent readFile(const std::string& path) = 0;
};

struct Answer {
  std::optional<engine::Refusal> refusal;       // of a command or a variable
  std::vector<engine::Diagnostic> diagnostics;  // of evaluated text
};

class LoggedEngine : private engine::Host {
 public:
  // `log` may be null.
  LoggedEngine(World& world, const engine::Options& options, PerformanceLog* log);

  // Runs the next instant if it is due by `clock`, and returns its date. Or else makes `clock` the present.
  std::optional<engine::Seconds> advance(engine::Seconds clock);
  engine::Seconds now() const { return now_; }

  // These happen at the present. A Load comes with its program.
  Answer tell(const Input& input, std::string sender = {}, engine::ProgramPtr program = {});
  // Drops one that the listener made before it knew of the last move.
  void detect(const engine::Detection& detection);
  void report(engine::Record::Body body);

  // Only to be asked, never told: what passes the door by is not replayed.
  engine::Engine& engine() { return engine_; }

 private:
  void emit(engine::Record&& record) override;
  engine::FileContent readFile(const std::string& path) override;

  World& world_;
  PerformanceLog* log_;
  engine::Seconds now_{};
  engine::Seconds runStart_{};
  std::uint64_t epoch_ = 0;
  bool telling_ = false;
  engine::Engine engine_;
};

}  // namespace colla::server::log
