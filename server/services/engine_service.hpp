// Runs the engine against the real clock, and carries out its records. Any thread may call it,
// except where said.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/engine.hpp"
#include "server/inputs/source.hpp"
#include "server/services/chores.hpp"
#include "server/services/publisher.hpp"

namespace colla::server {

class Outputs;
namespace osc {
class Channels;
}

class EngineService : private engine::Host {
 public:
  using Work = std::function<void(engine::Engine& engine, Seconds now)>;

  EngineService(Services& services, StreamReader reader);
  ~EngineService() override;
  void stop();

  // Runs `work` on the engine's strand, and `then` once its records are in the stream.
  void post(Work work, Task then = {});
  void load(SharedFiles files, engine::ProgramPtr program, Task then = {});
  // A refusal becomes an error record. `sender` says who asked.
  void command(std::string name, std::vector<engine::Datum> args, std::string sender);
  void hear(std::vector<follower::Finding> findings);

  // These put news from the other services into the stream.
  void report(engine::Record::Body body);
  void announce(InputSpec input, Task then);
  void alarm(Alarm alarm);

  Strand& strand() { return strand_; }
  // These are for the engine's strand only.
  const SharedFiles& files() const { return files_; }  // what the loaded score may touch
  Outputs& outputs() { return *outputs_; }
  osc::Channels& channels() { return *channels_; }

 private:
  void emit(engine::Record&& record) override;
  engine::FileContent readFile(const std::string& path) override;

  void step(const Work& work);
  void catchUp();
  void settle();
  void carryOut(const engine::Record& record);
  void trackRun(const engine::Record& record);

  Services& services_;
  Strand strand_{"colla-engine"};
  Timer timer_{strand_};
  Publisher publisher_;
  std::unique_ptr<Outputs> outputs_;
  std::unique_ptr<osc::Channels> channels_;
  SharedFiles files_;
  std::vector<engine::Record> emitted_;  // during the engine's present call
  Seconds now_{};                        // the last time that the engine was told
  Seconds runStart_{};
  RunState run_;
  bool runChanged_ = false;
  engine::Engine engine_;
};

}  // namespace colla::server
