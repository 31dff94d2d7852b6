#include "server/fleet/uplink.hpp"

namespace colla::server {

struct Uplink::State {};

Uplink::Uplink(net::Front& /*front*/, Services& /*services*/, const FleetOptions& /*options*/) {}
Uplink::~Uplink() = default;
void Uplink::stop() {}

}  // namespace colla::server
