#pragma once

namespace colla::server {

struct FleetOptions {};

}  // namespace colla::server
