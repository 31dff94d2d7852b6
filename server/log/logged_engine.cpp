#include "server/log/logged_engine.hpp"

#include <algorithm>
#include <utility>

#include "server/log/performance_log.hpp"
#include "server/log/records.hpp"

namespace colla::server::log {
namespace {

using engine::Seconds;

// The engine takes a date that is nearly the present for the present. So the present is never put this
// close before a date: a mere look at the clock then moves none, and looks need not be logged.
constexpr Seconds margin{1e-6};

// Has an overload for each kind of input, so a new kind does not compile until it is placed here.
struct Teller {
  engine::Engine& engine;
  Seconds now;
  engine::ProgramPtr program;
  Answer answer;

  void operator()(const input::Load& load) {
    load.alias ? engine.preload(*load.alias, std::move(program)) : engine.load(now, std::move(program));
  }
  void operator()(const input::Detect& detect) const {
    engine::Detection detection{
        .index = detect.index, .onset = detect.onset, .confidence = detect.confidence};
    if (detect.tempo) detection.tempo = engine::Tempo{*detect.tempo};
    detection.lead = detect.lead;
    engine.detect(now, detection);
  }
  void operator()(const input::Hear& hear) const {
    engine.hear(now, {hear.energy, hear.confidence, hear.state});
  }
  void operator()(const input::Command& command) {
    answer.refusal = engine.command(now, command.name, command.args);
  }
  void operator()(const input::Set& set) { answer.refusal = engine.setVariable(now, set.name, set.value); }
  void operator()(const input::Evaluate& evaluate) {
    answer.diagnostics = engine.evaluate(now, evaluate.text);
  }
  void operator()(const input::Osc& osc) const { engine.receiveOsc(now, osc.port, osc.address, osc.args); }
  void operator()(const input::Watch& watch) const { engine.watch(watch.name, watch.watched); }
  // The engine is not told these.
  void operator()(const input::Read&) const {}
  void operator()(const input::Report&) const {}
};

}  // namespace

LoggedEngine::LoggedEngine(World& world, const engine::Options& options, PerformanceLog* log)
    : world_(world), log_(log), engine_(*this, options) {
  // The engine counts its ticks from the first time that it is told.
  engine_.advanceTo(now_);
}

std::optional<Seconds> LoggedEngine::advance(Seconds clock) {
  telling_ = false;
  const std::optional<Seconds> next = engine_.nextDeadline();
  if (next && *next <= clock) {
    now_ = std::max(now_, *next);
    engine_.advanceTo(now_);
    return next;
  }
  now_ = std::max(now_, next ? std::min(clock, *next - margin) : clock);
  engine_.advanceTo(now_);
  return std::nullopt;
}

Answer LoggedEngine::tell(const Input& input, std::string sender, engine::ProgramPtr program) {
  if (log_ != nullptr) log_->add(LoggedInput{0, now_, std::move(sender), input});
  Teller teller{engine_, now_, std::move(program), {}};
  telling_ = true;
  std::visit(teller, input);
  telling_ = false;
  return std::move(teller.answer);
}

void LoggedEngine::detect(const engine::Detection& detection) {
  if (detection.epoch.value_or(epoch_) != epoch_) return;
  const std::optional<double> tempo = detection.tempo ? std::optional(detection.tempo->bpm) : std::nullopt;
  tell(input::Detect{detection.index, detection.onset, tempo, detection.confidence, detection.lead});
}

void LoggedEngine::report(engine::Record::Body body) {
  engine::Record record{now_, runStart_, std::move(body)};
  if (log_ != nullptr) {
    input::Report report;
    appendToPage(report.page, record);
    log_->add(LoggedInput{0, now_, {}, std::move(report)});
  }
  emit(std::move(record));
}

void LoggedEngine::emit(engine::Record&& record) {
  runStart_ = record.runStart;
  if (const auto* expect = std::get_if<engine::record::Expect>(&record.body)) epoch_ = expect->epoch;
  world_.take(record);
  if (log_ != nullptr) log_->add(std::move(record), telling_);
}

engine::FileContent LoggedEngine::readFile(const std::string& path) {
  engine::FileContent content = world_.readFile(path);
  if (log_ == nullptr) return content;
  input::Read read{{path, {}, {}}, {}};
  if (content.bytes) {
    read.file.bytes = std::make_shared<const std::string>(*content.bytes);
  } else {
    read.problem = content.problem;
  }
  log_->add(LoggedInput{0, now_, {}, std::move(read)});
  return content;
}

}  // namespace colla::server::log
