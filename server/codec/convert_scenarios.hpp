// A scenario as the protocol carries it.
#pragma once

#include "colla/v1/scenario.pb.h"
#include "engine/scenario.hpp"

namespace colla::server::codec {

void fill(v1::Scenario& out, const engine::ScenarioStatus& scenario, bool stateOnly);

}  // namespace colla::server::codec
