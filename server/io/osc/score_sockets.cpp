#include "server/io/osc/score_sockets.hpp"

#include <utility>

#include "server/support/failure.hpp"

namespace colla::server::osc {

namespace record = engine::record;

namespace {

// A score can compute any number of them.
constexpr std::size_t rememberedDestinations = 10'000;
constexpr std::size_t openPorts = 256;

}  // namespace

std::string listeningHost(const OscOptions& options, bool foreign) {
  return !foreign || options.hostNamed || isLoopback(options.host) ? options.host : "127.0.0.1";
}

ScoreSockets::ScoreSockets(OscOptions options, Strand& strand, Report report, Receive receive,
                           Sender::Resolver resolver)
    : options_(std::move(options)),
      allowed_(options_.allowedDestinations),
      strand_(strand),
      report_(std::move(report)),
      receive_(std::move(receive)),
      sender_(
          strand,
          [this](const std::string& problem) {
            report_(record::Error{"", problem});
          },
          std::move(resolver)) {}

void ScoreSockets::take(const engine::Record& record) {
  // What was wrong in the rehearsal must be said again in the concert.
  if (std::exchange(runStart_, record.runStart) != record.runStart) sender_.reportAnew();
  if (const auto* message = std::get_if<record::OscSend>(&record.body)) {
    send(*message);
  } else if (const auto* port = std::get_if<record::OscListen>(&record.body)) {
    listen(*port);
  } else if (const auto* write = std::get_if<record::FileWrite>(&record.body)) {
    planted_ = planted_ || isForeign(write->evaluated);
  } else if (const auto* load = std::get_if<record::LoadScore>(&record.body)) {
    if (!planted_ && !isForeign(load->evaluated)) return;
    if (load->alias) {
      // A preloaded score joins the one that runs.
      foreignScore_ = planted_ = true;
    } else {
      foreignRead_ = true;
    }
  } else if (std::holds_alternative<record::ScoreChange>(record.body)) {
    foreignScore_ = std::exchange(foreignRead_, false) || foreignScore_;
  }
}

void ScoreSockets::beforeLoad(bool fromNetwork) {
  foreignScore_ = fromNetwork || planted_;
  foreignText_ = false;
}

void ScoreSockets::beforeEvaluate() { foreignText_ = true; }

void ScoreSockets::send(const record::OscSend& request) {
  const Endpoint endpoint{request.host, request.port};
  const bool foreign = isForeign(request.evaluated);
  sender_.send(endpoint,
               encode(request.address, request.args, {request.arrays, request.doubles, request.int64s}),
               foreign && !ownDestinations_.contains(endpoint) ? &allowed_ : nullptr);
  if (!foreign && ownDestinations_.size() < rememberedDestinations) ownDestinations_.insert(endpoint);
}

void ScoreSockets::listen(const record::OscListen& request) {
  if (!request.open) return void(inputs_.erase(request.port));
  if (inputs_.contains(request.port)) return;
  if (inputs_.size() == openPorts)
    return report_(record::Error{"", "a score may listen on " + std::to_string(openPorts) + " OSC ports"});
  if (!isForeign(request.evaluated)) ownPorts_.insert(request.port);
  const std::string host = listeningHost(options_, !ownPorts_.contains(request.port));
  if (host != options_.host) {
    report_(record::Warning{"", "OSC port " + std::to_string(request.port) +
                                    " listens on loopback only, as a client opened it; see --osc-host"});
  }
  try {
    inputs_.try_emplace(request.port, Endpoint{host, request.port}, strand_,
                        [this, port = request.port] { receive(port); });
  } catch (const Failure& failure) {
    report_(record::Error{"", failure.what()});
  }
}

void ScoreSockets::receive(int port) {
  const Port::Arrivals arrivals = inputs_.at(port).port.receive();
  if (arrivals.problem) report_(record::Warning{"", *arrivals.problem});
  for (const Message& message : arrivals.messages) receive_(port, message);
}

}  // namespace colla::server::osc
