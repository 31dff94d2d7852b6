// Which role each request needs. Routes::dispatch is the one place that asks.
#pragma once

#include "server/codec/messages.hpp"
#include "server/web/access/pass.hpp"

namespace colla::server::access {

// Whether the command loads or evaluates code, or changes which is kept.
bool runsCode(const v1::Command& command);

Role roleFor(const v1::Request& request);
// Throws Failure unless `role` may make the request.
void checkRole(Role role, const v1::Request& request);

}  // namespace colla::server::access
