#include "server/follower/follower.hpp"

#include "listener/listener.hpp"
#include "server/follower/listener_commands.hpp"
#include "server/follower/listener_score.hpp"

namespace colla::follower {
namespace {

const char* toText(listener::Status status) {
  switch (status) {
    case listener::Status::waiting: return "waiting";
    case listener::Status::following: return "following";
    case listener::Status::lost: return "lost";
    case listener::Status::noSignal: return "no signal";
    case listener::Status::off: break;
  }
  return "off";
}

}  // namespace

struct Follower::State {
  listener::Listener listener;
  std::uint64_t epoch = 0;
  std::vector<Finding> findings;

  std::span<const Finding> translate(std::span<const listener::Report> reports) {
    findings.clear();
    for (const listener::Report& report : reports) {
      if (const auto* found = std::get_if<listener::Detection>(&report.body)) {
        findings.push_back(
            {report.time, engine::Detection{found->index, found->onset, engine::Tempo{found->tempo.bpm},
                                            found->confidence, epoch}});
      } else if (const auto* read = std::get_if<listener::Reading>(&report.body)) {
        findings.push_back({report.time, Reading{{read->energy, read->confidence, toText(read->status)},
                                                 {read->level, read->peak, read->tuning}}});
      }
    }
    return findings;
  }
};

Follower::Follower() : state_(std::make_unique<State>()) { state_->findings.reserve(256); }
Follower::~Follower() = default;

void Follower::load(const engine::Score& score) { state_->listener.load(toListenerScore(score)); }

bool Follower::concerns(const engine::Record& record) {
  return std::holds_alternative<engine::record::Expect>(record.body) ||
         std::holds_alternative<engine::record::JumpTargets>(record.body) ||
         std::holds_alternative<engine::record::Position>(record.body) ||
         std::holds_alternative<engine::record::ListenerSetting>(record.body);
}

std::optional<std::string> Follower::obey(const engine::Record& record) {
  listener::Listener& listener = state_->listener;
  if (const auto* expect = std::get_if<engine::record::Expect>(&record.body)) {
    state_->epoch = expect->epoch;
    if (expect->listening) {
      listener.expect(expect->next, expect->sounding, listener::Tempo{expect->tempo.bpm});
    } else {
      listener.stop();
    }
  } else if (const auto* jumps = std::get_if<engine::record::JumpTargets>(&record.body)) {
    listener.setJumps(jumps->event, jumps->targets);
  } else if (const auto* position = std::get_if<engine::record::Position>(&record.body)) {
    listener.countRestsAt(listener::Tempo{position->tempo.bpm});
  } else if (const auto* command = std::get_if<engine::record::ListenerSetting>(&record.body)) {
    if (const std::optional<double> pitch = echoIn(*command)) {
      listener.expectEcho(*pitch);
      return std::nullopt;
    }
    listener::Settings settings = listener.settings();
    if (std::optional<std::string> warning = applyCommand(*command, settings)) return warning;
    listener.configure(std::move(settings));
  }
  return std::nullopt;
}

void Follower::setOutputLatency(engine::Seconds latency) {
  listener::Settings settings = state_->listener.settings();
  settings.restLead = latency;
  state_->listener.configure(std::move(settings));
}

std::span<const Finding> Follower::hearAudio(engine::Seconds start, std::span<const float> samples,
                                             double rate) {
  return state_->translate(state_->listener.hearAudio(start, samples, rate));
}

void Follower::hearGap(engine::Seconds length) { state_->listener.hearGap(length); }

std::span<const Finding> Follower::hearMidi(engine::Seconds time, std::span<const std::uint8_t> message) {
  return state_->translate(state_->listener.hearMidi(time, message));
}

std::span<const Finding> Follower::hearPitch(engine::Seconds time, double pitch, double amplitude) {
  return state_->translate(state_->listener.hearPitch(time, pitch, amplitude));
}

std::span<const Finding> Follower::advanceTo(engine::Seconds now) {
  return state_->translate(state_->listener.advanceTo(now));
}

void deliver(const Finding& finding, engine::Engine& engine, engine::Seconds now) {
  if (const auto* detection = std::get_if<engine::Detection>(&finding.body)) {
    engine.detect(now, *detection);
  } else if (const auto* reading = std::get_if<Reading>(&finding.body)) {
    engine.hear(now, reading->hearing);
  }
}

}  // namespace colla::follower
