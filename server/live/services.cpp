#include "server/live/services.hpp"

#include <utility>

#include "server/log/performance_log.hpp"

namespace colla::server {

Services::Services(const LiveOptions& options, StreamReader reader)
    : options_(options),
      jobs(
          [this](SharedFiles files, std::optional<std::string> alias, CompiledScore score) {
            if (alias) return engine.preload(std::move(*alias), std::move(score.program));
            engine.load(std::move(files), std::move(score.program), std::move(score.revisions));
          },
          [this](engine::Record::Body body) { engine.report(std::move(body)); }),
      follower([this](std::vector<follower::Finding> findings) { engine.hear(std::move(findings)); },
               [this](engine::Record::Body body) { engine.report(std::move(body)); }),
      engine(
          options_, follower, jobs, [this](const RunState& run) { capture.onRun(run); }, std::move(reader)),
      capture(follower, engine, engine.log(), options_.osc.host) {
  follower.start();
  engine.log().start();
}

void Services::stop() {
  if (std::exchange(stopped_, true)) return;
  capture.stop();
  follower.stop();
  engine.stop();
  jobs.stop();
}

}  // namespace colla::server
