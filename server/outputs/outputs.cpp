#include "server/outputs/outputs.hpp"

#include "server/osc/codec.hpp"
#include "server/services/services.hpp"

namespace colla::server {

Outputs::Outputs(Services& services, Strand& strand)
    : services_(services), osc_(strand, [this](const std::string& problem) {
        services_.engine.report(engine::record::Error{"", problem});
      }) {
  strand.post([this] {
    for (const Endpoint& peer : services_.options.outputs.oscOut) osc_.prepare(peer);
  });
}

void Outputs::take(const engine::Record& record) {
  const auto* message = std::get_if<engine::record::Message>(&record.body);
  if (message == nullptr || services_.options.outputs.oscOut.empty()) return;
  const std::string packet = osc::encode(message->to, message->args);
  for (const Endpoint& peer : services_.options.outputs.oscOut) osc_.send(peer, packet);
}

void Outputs::load(const std::shared_ptr<const engine::Score>& /*score*/) {}

}  // namespace colla::server
