// Runs the engine against the real clock, and carries out its records. Any thread may call it,
// except where said.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/engine.hpp"
#include "server/io/inputs/source.hpp"
#include "server/live/background_jobs.hpp"
#include "server/live/stream_writer.hpp"
#include "server/log/logged_engine.hpp"

namespace colla::server {

class CueSender;
namespace osc {
class ScoreSockets;
}

class EngineService : private log::World {
 public:
  using Work = std::function<void(engine::Engine& engine, Seconds now)>;

  EngineService(Services& services, StreamReader reader);
  ~EngineService() override;
  void stop();

  // Runs `work` on the engine's strand, and `then` once its records are in the stream. The work may question
  // the engine, but changes it only through `tell`.
  void post(Work work, Task then = {});
  // Inside such work: logs an input, and gives it to the engine. `sender` says who asked.
  log::Answer tell(const log::Input& input, std::string sender);

  void load(SharedFiles files, engine::ProgramPtr program, Task then = {});
  void preload(std::string alias, engine::ProgramPtr program);
  void watch(std::string name, bool watched);
  // A refusal becomes an error record.
  void command(std::string name, std::vector<engine::Datum> args, std::string sender);
  void hear(std::vector<follower::Finding> findings);

  // These put news from the other services into the stream.
  void report(engine::Record::Body body);
  void announce(InputSpec input, Task then);
  void alarm(Alarm alarm);

  Strand& strand() { return strand_; }
  log::PerformanceLog& log() { return *log_; }
  // These are for the engine's strand only.
  const SharedFiles& files() const { return files_; }  // what the loaded score may touch
  CueSender& outputs() { return *outputs_; }
  osc::ScoreSockets& channels() { return *channels_; }

 private:
  void take(const engine::Record& record) override;
  engine::FileContent readFile(const std::string& path) override;

  void step(const Work& work);
  void catchUp();
  void settle();
  void carryOut(const engine::Record& record);
  void trackRun(const engine::Record& record);

  Services& services_;
  Strand strand_{"colla-engine"};
  Timer timer_{strand_};
  StreamWriter stream_;
  std::unique_ptr<CueSender> outputs_;
  std::unique_ptr<osc::ScoreSockets> channels_;
  SharedFiles files_;
  std::vector<engine::Record> emitted_;  // during the engine's present call
  Seconds runStart_{};
  RunState run_;
  bool runChanged_ = false;
  std::unique_ptr<log::PerformanceLog> log_;
  log::LoggedEngine logged_;
};

}  // namespace colla::server
