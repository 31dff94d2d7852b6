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
class FollowerService;
struct LiveOptions;
namespace osc {
class ScoreSockets;
}

class EngineService : private log::World {
 public:
  using Work = std::function<void(const engine::Engine& engine, Seconds now)>;
  // Called on its strand, for the inputs that perform the piece.
  using RunChanged = std::function<void(const RunState& run)>;

  // `options` must outlive it.
  EngineService(const LiveOptions& options, FollowerService& follower, BackgroundJobs& jobs,
                RunChanged runChanged, StreamReader reader);
  ~EngineService() override;
  void stop();

  // Runs `work` on the engine's strand, and `then` once its records are in the stream. The work can only
  // question the engine, since every change must pass through `tell` and so into the log.
  void post(Work work, Task then = {});
  // Inside such work: logs an input, and gives it to the engine. `sender` says who asked.
  log::Answer tell(const log::Input& input, std::string sender);

  void load(SharedFiles files, engine::ProgramPtr program, Revisions revisions, Task then = {});
  void preload(std::string alias, engine::ProgramPtr program);
  void watch(std::string name, bool watched);
  // A refusal becomes an error record.
  void command(std::string name, std::vector<engine::Datum> args, std::string sender);
  void hear(std::vector<follower::Finding> findings);

  // These put news from the other services into the stream.
  void report(engine::Record::Body body);
  void announce(InputSpec input, Task then);
  void alarm(Alarm alarm);
  ReportRecord reporter() { return std::bind_front(&EngineService::report, this); }
  RaiseAlarm alarmRaiser() { return std::bind_front(&EngineService::alarm, this); }

  Strand& strand() { return strand_; }
  log::PerformanceLog& log() { return *log_; }
  // These are for the engine's strand only.
  const SharedFiles& files() const { return files_; }        // what the loaded score may touch
  const Revisions& revisions() const { return revisions_; }  // of its own files, as compiled
  CueSender& cues() { return *cues_; }
  osc::ScoreSockets& sockets() { return *sockets_; }

 private:
  void take(const engine::Record& record) override;
  engine::FileContent readFile(const std::string& path) override;

  void step(const Work& work);
  void catchUp();
  void settle();
  void carryOut(const engine::Record& record);
  void trackRun(const engine::Record& record);

  FollowerService& follower_;
  BackgroundJobs& jobs_;
  RunChanged onRun_;
  const bool allowSystem_;
  Strand strand_{"colla-engine"};
  Timer timer_{strand_};
  StreamWriter stream_;
  std::unique_ptr<CueSender> cues_;
  std::unique_ptr<osc::ScoreSockets> sockets_;
  SharedFiles files_;
  Revisions revisions_;
  std::vector<engine::Record> emitted_;  // during the engine's present call
  Seconds runStart_{};
  RunState run_;
  bool runChanged_ = false;
  std::unique_ptr<log::PerformanceLog> log_;
  log::LoggedEngine logged_;
};

}  // namespace colla::server
