#include "server/live/cue_sender.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "server/follower/listener_commands.hpp"
#include "server/io/osc/destinations.hpp"
#include "server/io/osc/packets.hpp"
#include "server/io/osc/sender.hpp"
#include "server/io/outputs/options.hpp"
#include "server/io/outputs/patchbay.hpp"
#include "server/io/outputs/ports/ports.hpp"
#include "server/live/follower_service.hpp"
#include "server/support/console_messages.hpp"

namespace colla::server {
namespace {

namespace record = engine::record;
using outputs::Destination;
using outputs::Health;
using Kind = Destination::Kind;

class OscOut final : public outputs::MessageSink {
 public:
  OscOut(osc::Sender& sender, Endpoint peer, const osc::Destinations* only)
      : sender_(sender), peer_(std::move(peer)), only_(only) {
    sender_.prepare(peer_);
  }

  void send(const record::Message& message) override {
    sender_.send(peer_, osc::encode(message.to, message.args), only_);
  }

 private:
  osc::Sender& sender_;
  Endpoint peer_;
  const osc::Destinations* only_;
};

std::vector<Destination> tapsOf(const OutputOptions& options) {
  std::vector<Destination> taps;
  taps.reserve(options.oscOut.size());
  for (const Endpoint& peer : options.oscOut) taps.push_back({Kind::osc, toText(peer)});
  return taps;
}

std::string complaint(const Destination& destination, const std::string& cause) {
  if (destination.kind == Kind::synth) return "the accompaniment cannot be heard: " + cause;
  if (destination.kind == Kind::pd) return "cannot reach Pure Data at " + destination.address + ": " + cause;
  return "cannot send MIDI: " + cause;
}

}  // namespace

bool isOnCommandLine(const OutputOptions& options, const Destination& destination) {
  const std::vector<outputs::Route>& routes = options.routing.routes;
  const std::vector<Destination> taps = tapsOf(options);
  return std::count(taps.begin(), taps.end(), destination) > 0 ||
         std::any_of(routes.begin(), routes.end(),
                     [&](const outputs::Route& route) { return route.to == destination; });
}

class CueSender::State final : private outputs::Patchbay::Host {
 public:
  State(const OutputOptions& options, const std::vector<std::string>& allowed, Strand& strand,
        FollowerService& follower, ReportRecord report, RaiseAlarm alarm)
      : options_(options),
        allowed_(allowed),
        strand_(strand),
        follower_(follower),
        report_(std::move(report)),
        alarm_(std::move(alarm)),
        sender(strand,
               [this](const std::string& problem) {
                 report_(record::Error{"", problem});
               }),
        patchbay(*this, tapsOf(options)) {}

  // After anything that may have moved the patchbay's deadline or changed its summary.
  void settle() {
    if (const std::optional<Seconds> next = patchbay.nextDeadline(); std::exchange(deadline_, next) != next) {
      next ? timer_.at(*next, [this] { wake(); }) : timer_.cancel();
    }
    if (!patchbay.takeChange()) return;
    const Seconds latency = patchbay.longestLatency();
    if (std::exchange(latency_, latency) != latency) follower_.setOutputLatency(latency);
    if (watcher) watcher(patchbay.summary());
  }

 private:
  void wake() {
    deadline_.reset();
    patchbay.advanceTo(serverTime());
    settle();
  }

  outputs::Patchbay::Opened open(const Destination& destination, const outputs::Routing& routing,
                                 std::uint64_t ticket) override {
    expectsSoundCard_ = expectsSoundCard_ || !routing.synthDevice.empty();
    const outputs::HealthReport report = [this, destination, ticket](const Health& health) {
      strand_.post([this, destination, ticket, health] { takeHealth(destination, ticket, health); });
    };
    if (destination.kind == Kind::synth)
      return {outputs::openSynth(routing.synthDevice, options_.soundfont, report)};
    if (destination.kind == Kind::midi) return {outputs::openMidi(destination.address, report)};
    const osc::Destinations* only = isOnCommandLine(options_, destination) ? nullptr : &allowed_;
    const Endpoint peer = parseEndpoint(destination.address).value_or(Endpoint{});
    if (destination.kind == Kind::pd) return {outputs::openPd(peer, only, report)};
    return {std::make_unique<OscOut>(sender, peer, only), true};
  }

  void close(const Destination& destination, std::unique_ptr<outputs::Sink> sink) override {
    setAlarm(destination, {});
    closer_.post([held = std::shared_ptr<outputs::Sink>(std::move(sink))]() mutable { held.reset(); });
  }

  void warn(const std::string& text) override { report_(record::Warning{"", text}); }

  void echo(double pitch) override { follower_.obey(follower::echoOf(pitch)); }

  void takeHealth(const Destination& destination, std::uint64_t ticket, const Health& health) {
    if (!patchbay.setHealth(serverTime(), ticket, health)) return;
    if (health.state == Health::State::ready) {
      console::info("output " + toText(destination) + ": " + health.detail);
      setAlarm(destination, {});
      expectsSoundCard_ = expectsSoundCard_ || destination.kind == Kind::synth;
    } else if (health.detail == outputs::noSoundCard && !expectsSoundCard_) {
      warn(complaint(destination, health.detail));
    } else {
      setAlarm(destination, complaint(destination, health.detail));
    }
    settle();
  }

  void setAlarm(const Destination& destination, const std::string& text) {
    if (text.empty() && alarmed_.erase(destination) == 0) return;
    if (!text.empty()) {
      alarmed_.insert(destination);
      console::warning(text);
    }
    alarm_({"output " + toText(destination), text});
  }

  const OutputOptions& options_;
  const osc::Destinations allowed_;
  Strand& strand_;
  FollowerService& follower_;
  ReportRecord report_;
  RaiseAlarm alarm_;
  Strand closer_{"colla-closer"};  // a driver may take seconds to let go
  Timer timer_{strand_};
  std::optional<Seconds> deadline_;
  Seconds latency_{};
  std::set<Destination> alarmed_;
  // One has been named or heard. Until then nothing has gone wrong, and its lack is no alarm.
  bool expectsSoundCard_ = false;

 public:
  osc::Sender sender;
  outputs::Patchbay patchbay;
  std::function<void(const outputs::Summary&)> watcher;
};

CueSender::CueSender(const OutputOptions& options, const std::vector<std::string>& allowed, Strand& strand,
                     FollowerService& follower, ReportRecord report, RaiseAlarm alarm)
    : state_(
          std::make_unique<State>(options, allowed, strand, follower, std::move(report), std::move(alarm))) {}
CueSender::~CueSender() = default;

void CueSender::take(const engine::Record& record) {
  const auto* change = std::get_if<record::TransportChange>(&record.body);
  if (change != nullptr && change->state == engine::Transport::stopped) state_->sender.reportAnew();
  state_->patchbay.take(record);
}

void CueSender::load(const std::shared_ptr<const engine::Score>& score) { state_->patchbay.load(score); }

void CueSender::flush(const engine::Engine& engine, Seconds now) {
  state_->patchbay.settle(engine, now);
  state_->settle();
}

Seconds CueSender::lead(Seconds age) { return state_->patchbay.lead(age); }

void CueSender::setRouting(outputs::Routing routing) {
  state_->patchbay.setRouting(serverTime(), std::move(routing));
  state_->settle();
}

void CueSender::silence() {
  state_->patchbay.silence(serverTime());
  state_->settle();
}

outputs::Summary CueSender::summary() const { return state_->patchbay.summary(); }

void CueSender::watch(std::function<void(const outputs::Summary&)> watcher) {
  state_->watcher = std::move(watcher);
}

}  // namespace colla::server
