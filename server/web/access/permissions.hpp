// Who may make each request, and whether the concert lock forbids it.
#pragma once

#include "server/codec/messages.hpp"
#include "server/web/access/pass.hpp"

namespace colla::server::access {

// Whether the command loads or evaluates code, or changes which is kept.
bool runsCode(const v1::Command& command);

struct Permission {
  Role role = Role::author;  // the least that may make it
  bool lockForbids = true;
};

Permission permissionFor(const v1::Request& request);
// Throws Failure unless `role` may make the request. Routes::dispatch asks this of every one.
void checkRole(Role role, const v1::Request& request);

}  // namespace colla::server::access
