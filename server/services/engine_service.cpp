#include "server/services/engine_service.hpp"

#include <utility>

#include "server/osc/channels.hpp"
#include "server/outputs/outputs.hpp"
#include "server/services/services.hpp"
#include "server/support/limits.hpp"

namespace colla::server {
namespace {

namespace record = engine::record;
using engine::Transport;

// How long overdue instants may run before commands get a turn. A score that asks for more than the
// machine can do then falls behind the clock, and can still be stopped.
constexpr Seconds longestTurn{0.005};

}  // namespace

EngineService::EngineService(Services& services, StreamReader reader)
    : services_(services),
      publisher_(std::move(reader), limits::recordBacklog),
      outputs_(std::make_unique<Outputs>(services, strand_)),
      channels_(std::make_unique<osc::Channels>(
          services.options.osc, strand_, [this](engine::Record::Body problem) { report(std::move(problem)); },
          [this](int port, const osc::Message& message) {
            step([&](engine::Engine& engine, Seconds now) {
              engine.receiveOsc(now, port, message.address, message.args);
            });
          })),
      files_(std::make_shared<ScoreFiles>(ScoreFiles::uploaded("", {}, services.options.dataFolder))),
      engine_(*this, {.seed = services.options.seed, .allowSystem = services.options.allowSystem}) {
  run_.score = engine_.score();
}

EngineService::~EngineService() = default;

void EngineService::stop() {
  post([](engine::Engine& engine, Seconds now) { engine.command(now, "stop"); });
  strand_.stop();
}

void EngineService::post(Work work, Task then) {
  strand_.post([this, work = std::move(work), then = std::move(then)] {
    step(work);
    if (then) then();
  });
}

void EngineService::load(SharedFiles files, engine::ProgramPtr program, Task then) {
  post(
      [this, files = std::move(files), held = std::make_shared<engine::ProgramPtr>(std::move(program))](
          engine::Engine& engine, Seconds now) {
        // The old score's abort handlers still write to its own folder.
        if (run_.transport != Transport::stopped) engine.command(now, "stop");
        files_ = files;
        channels_->beforeLoad(files->isUploaded());
        engine.load(now, std::move(*held));
      },
      std::move(then));
}

void EngineService::command(std::string name, std::vector<engine::Datum> args, std::string sender) {
  post([this, name = std::move(name), args = std::move(args), sender = std::move(sender)](
           engine::Engine& engine, Seconds now) {
    if (const auto refusal = engine.command(now, name, args)) {
      emitted_.push_back({now, runStart_, record::Error{"", sender + ": " + refusal->text}});
    }
  });
}

void EngineService::hear(std::vector<follower::Finding> findings) {
  post([this, findings = std::move(findings)](engine::Engine& engine, Seconds now) {
    for (const follower::Finding& finding : findings) {
      deliver(finding, engine, now);
      if (const auto* reading = std::get_if<follower::Reading>(&finding.body)) publisher_.add(now, *reading);
    }
  });
}

void EngineService::report(engine::Record::Body body) {
  post([this, body = std::move(body)](engine::Engine&, Seconds now) {
    emitted_.push_back({now, runStart_, body});
  });
}

void EngineService::announce(InputSpec input, Task then) {
  post([this, input = std::move(input)](engine::Engine&, Seconds now) { publisher_.add(now, input); },
       std::move(then));
}

void EngineService::alarm(Alarm alarm) {
  post([this, alarm = std::move(alarm)](engine::Engine&, Seconds now) { publisher_.add(now, alarm); });
}

void EngineService::step(const Work& work) {
  catchUp();
  try {
    if (work) work(engine_, now_);
  } catch (const std::exception& error) {
    // Whatever went wrong, the timer must be set again.
    emitted_.push_back({now_, runStart_, record::Error{"", std::string("internal fault: ") + error.what()}});
  }
  settle();
}

void EngineService::catchUp() {
  const Seconds clock = serverTime();
  for (auto next = engine_.nextDeadline(); next && *next <= clock; next = engine_.nextDeadline()) {
    now_ = std::max(now_, *next);
    engine_.advanceTo(now_);
    if (serverTime() - clock > longestTurn) return;
  }
  now_ = clock;
}

void EngineService::settle() {
  for (engine::Record& record : emitted_) {
    const Seconds time = record.time;
    const bool newScore = std::holds_alternative<record::ScoreChange>(record.body);
    trackRun(record);
    if (follower::Follower::concerns(record)) services_.follower.obey(record);
    publisher_.add(std::move(record));
    if (newScore) {
      run_.score = engine_.score();
      services_.follower.load(run_.score);
      outputs_->load(run_.score);
      publisher_.add(time, run_.score);
    }
  }
  emitted_.clear();
  outputs_->flush();
  if (std::exchange(runChanged_, false)) services_.capture.onRun(run_);
  publisher_.flush();
  const std::optional<Seconds> next = engine_.nextDeadline();
  if (next) return timer_.at(*next, [this] { step({}); });
  timer_.cancel();
}

void EngineService::trackRun(const engine::Record& record) {
  const Transport before = run_.transport;
  const bool newRun = std::exchange(runStart_, record.runStart) != record.runStart;
  if (const auto* change = std::get_if<record::TransportChange>(&record.body)) {
    run_.transport = change->state;
  } else if (const auto* expect = std::get_if<record::Expect>(&record.body)) {
    const bool moved = expect->listening && !expect->sounding && expect->next != run_.next;
    run_.next = expect->next;
    run_.moves += moved ? 1 : 0;
    runChanged_ = runChanged_ || moved;
  } else if (const auto* event = std::get_if<record::Event>(&record.body)) {
    run_.next = event->index + 1;
  }
  const bool takesOver = before == Transport::playing && run_.transport == Transport::following;
  if (newRun || takesOver) ++run_.take;
  runChanged_ =
      runChanged_ || newRun || run_.transport != before || std::holds_alternative<record::Event>(record.body);
}

void EngineService::emit(engine::Record&& record) {
  carryOut(record);
  emitted_.push_back(std::move(record));
}

// Cues leave from here, before the rest of their instant has run.
void EngineService::carryOut(const engine::Record& record) {
  outputs_->take(record);
  channels_->take(record);
  if (const auto* write = std::get_if<record::FileWrite>(&record.body)) {
    services_.chores.write(files_, *write);
  } else if (const auto* load = std::get_if<record::LoadScore>(&record.body)) {
    services_.chores.load(files_, *load);
  } else if (const auto* system = std::get_if<record::System>(&record.body)) {
    if (system->allowed && services_.options.allowSystem) services_.chores.run(files_, *system);
  }
}

engine::FileContent EngineService::readFile(const std::string& path) {
  services_.chores.awaitWrites();
  return files_->read(path);
}

}  // namespace colla::server
