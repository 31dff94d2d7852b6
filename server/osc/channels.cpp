#include "server/osc/channels.hpp"

#include "server/support/failure.hpp"

namespace colla::server::osc {

namespace record = engine::record;

Channels::Channels(OscOptions options, Strand& strand, Report report, Receive receive)
    : options_(std::move(options)),
      strand_(strand),
      report_(std::move(report)),
      receive_(std::move(receive)),
      sender_(strand, [this](const std::string& problem) {
        report_(record::Error{"", problem});
      }) {}

void Channels::take(const engine::Record& record) {
  if (const auto* send = std::get_if<record::OscSend>(&record.body)) {
    sender_.send({send->host, send->port},
                 encode(send->address, send->args, {send->arrays, send->doubles, send->int64s}));
  } else if (const auto* port = std::get_if<record::OscListen>(&record.body)) {
    listen(*port);
  }
}

void Channels::beforeLoad(bool /*fromNetwork*/) {}
void Channels::beforeEvaluate() {}

void Channels::listen(const record::OscListen& request) {
  if (!request.open) return void(inputs_.erase(request.port));
  try {
    inputs_.try_emplace(request.port, Endpoint{options_.host, request.port}, strand_,
                        [this, port = request.port] { receive(port); });
  } catch (const Failure& failure) {
    report_(record::Error{"", failure.what()});
  }
}

void Channels::receive(int port) {
  const Port::Arrivals arrivals = inputs_.at(port).port.receive();
  if (arrivals.problem) report_(record::Warning{"", *arrivals.problem});
  for (const Message& message : arrivals.messages) receive_(port, message);
}

}  // namespace colla::server::osc
