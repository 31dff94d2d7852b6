#include "server/live/engine_service.hpp"

#include <utility>

#include "server/io/osc/score_sockets.hpp"
#include "server/live/cue_sender.hpp"
#include "server/live/follower_service.hpp"
#include "server/live/options.hpp"
#include "server/log/performance_log.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/limits.hpp"
#include "server/support/metrics.hpp"

namespace colla::server {
namespace {

namespace input = log::input;
namespace record = engine::record;
using engine::Transport;

// How long overdue instants may run before commands get a turn. A score that asks for more than the
// machine can do then falls behind the clock, and can still be stopped.
constexpr Seconds longestTurn{0.005};

}  // namespace

EngineService::EngineService(const LiveOptions& options, FollowerService& follower, BackgroundJobs& jobs,
                             RunChanged runChanged, StreamReader reader)
    : follower_(follower),
      jobs_(jobs),
      onRun_(std::move(runChanged)),
      allowSystem_(options.allowSystem),
      stream_(std::move(reader), limits::recordBacklog),
      cues_(std::make_unique<CueSender>(options.outputs, options.osc.allowedDestinations, strand_, follower,
                                        reporter(), alarmRaiser())),
      sockets_(std::make_unique<osc::ScoreSockets>(
          options.osc, strand_, reporter(),
          [this](int port, const osc::Message& message) {
            step([&](const engine::Engine&, Seconds) {
              logged_.tell(input::Osc{port, message.address, message.args});
            });
          })),
      files_(std::make_shared<ScoreFiles>(ScoreFiles::uploaded("", {}, options.dataFolder))),
      log_(std::make_unique<log::PerformanceLog>(
          log::PerformanceLog::Options{options.dataFolder, options.log, options.seed, options.allowSystem},
          [this](const std::string& key, const std::string& text) {
            if (!text.empty()) console::error(text);
            alarm({key, text});
          })),
      logged_(*this, {.seed = options.seed, .allowSystem = options.allowSystem},
              options.log.disabled ? nullptr : log_.get()) {
  run_.score = logged_.engine().score();
  strand_.requestRealtime();
}

EngineService::~EngineService() = default;

void EngineService::stop() {
  post([this](const engine::Engine&, Seconds) { logged_.tell(input::Command{"stop", {}}, "shutdown"); });
  strand_.stop();
  log_->stop();
}

void EngineService::post(Work work, Task then) {
  strand_.post([this, work = std::move(work), then = std::move(then)] {
    step(work);
    if (then) then();
  });
}

log::Answer EngineService::tell(const log::Input& input, std::string sender) {
  return logged_.tell(input, std::move(sender));
}

void EngineService::load(SharedFiles files, engine::ProgramPtr program, Revisions revisions, Task then) {
  input::Load text = log::textOf(*program);
  text.uploaded = files->isUploaded();
  text.fromNetwork = files->fromNetwork();
  post(
      [this, text = std::move(text), files = std::move(files), revisions = std::move(revisions),
       held = std::make_shared<engine::ProgramPtr>(std::move(program))](const engine::Engine&, Seconds) {
        // The old score's abort handlers still write to its own folder.
        if (run_.transport != Transport::stopped) logged_.tell(input::Command{"stop", {}}, "load");
        files_ = files;
        revisions_ = revisions;
        sockets_->beforeLoad(files->fromNetwork());
        logged_.tell(text, {}, std::move(*held));
      },
      std::move(then));
}

void EngineService::preload(std::string alias, engine::ProgramPtr program) {
  input::Load text = log::textOf(*program);
  text.alias = std::move(alias);
  post([this, text = std::move(text), held = std::make_shared<engine::ProgramPtr>(std::move(program))](
           const engine::Engine&, Seconds) { logged_.tell(text, {}, std::move(*held)); });
}

void EngineService::watch(std::string name, bool watched) {
  post([this, watch = input::Watch{std::move(name), watched}](const engine::Engine&, Seconds) {
    logged_.tell(watch);
  });
}

void EngineService::command(std::string name, std::vector<engine::Datum> args, std::string sender) {
  post([this, command = input::Command{std::move(name), std::move(args)}, sender = std::move(sender)](
           const engine::Engine&, Seconds) {
    if (const auto refusal = logged_.tell(command, sender).refusal) {
      logged_.report(record::Error{"", sender + ": " + refusal->text});
    }
  });
}

void EngineService::hear(std::vector<follower::Finding> findings) {
  post([this, findings = std::move(findings)](const engine::Engine&, Seconds now) {
    for (const follower::Finding& finding : findings) {
      if (const auto* reading = std::get_if<follower::Reading>(&finding.body)) {
        const engine::Hearing& hearing = reading->hearing;
        logged_.tell(input::Hear{hearing.energy, hearing.confidence, hearing.state});
        stream_.add(now, *reading);
      } else {
        engine::Detection detection = std::get<engine::Detection>(finding.body);
        detection.lead = cues_->lead(now - detection.onset);
        logged_.detect(detection);
      }
    }
  });
}

void EngineService::report(engine::Record::Body body) {
  post([this, body = std::move(body)](const engine::Engine&, Seconds) { logged_.report(body); });
}

void EngineService::announce(InputSpec input, Task then) {
  post(
      [this, input = std::move(input)](const engine::Engine&, Seconds now) {
        log_->setting("input", toText(input));
        stream_.add(now, input);
      },
      std::move(then));
}

void EngineService::alarm(Alarm alarm) {
  post([this, alarm = std::move(alarm)](const engine::Engine&, Seconds now) { stream_.add(now, alarm); });
}

void EngineService::step(const Work& work) {
  catchUp();
  try {
    if (work) work(logged_.engine(), logged_.now());
  } catch (const std::exception& error) {
    // Whatever went wrong, the timer must be set again.
    logged_.report(record::Error{"", std::string("internal fault: ") + error.what()});
  }
  settle();
}

void EngineService::catchUp() {
  const Seconds clock = serverTime();
  while (logged_.advance(clock) && serverTime() - clock <= longestTurn) {
  }
}

void EngineService::settle() {
  for (engine::Record& record : emitted_) {
    const Seconds time = record.time;
    const bool newScore = std::holds_alternative<record::ScoreChange>(record.body);
    trackRun(record);
    if (follower::Follower::concerns(record)) follower_.obey(record);
    stream_.add(std::move(record));
    if (newScore) {
      run_.score = logged_.engine().score();
      follower_.load(run_.score);
      cues_->load(run_.score);
      stream_.add(time, run_.score);
    }
  }
  emitted_.clear();
  cues_->flush(logged_.engine(), logged_.now());
  if (std::exchange(runChanged_, false)) onRun_(run_);
  stream_.flush();
  log_->flush();
  const std::optional<Seconds> next = logged_.engine().nextDeadline();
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

void EngineService::take(const engine::Record& record) {
  if (std::holds_alternative<record::Message>(record.body) ||
      std::holds_alternative<record::OscSend>(record.body)) {
    metrics::cueLateness.observe((serverTime() - record.time).count());
  }
  carryOut(record);
  emitted_.push_back(record);
}

// Cues leave from here, before the rest of their instant has run.
void EngineService::carryOut(const engine::Record& record) {
  cues_->take(record);
  sockets_->take(record);
  if (const auto* write = std::get_if<record::FileWrite>(&record.body)) {
    jobs_.write(files_, *write);
  } else if (const auto* load = std::get_if<record::LoadScore>(&record.body)) {
    jobs_.load(files_, *load);
  } else if (const auto* system = std::get_if<record::System>(&record.body)) {
    if (system->allowed && allowSystem_) jobs_.run(files_, *system);
  }
}

engine::FileContent EngineService::readFile(const std::string& path) {
  jobs_.awaitWrites();
  return files_->read(path);
}

}  // namespace colla::server
