// A new request is a field in api.proto and a handler in the file of its subject.
#pragma once

#include "server/web/sessions/routes.hpp"

namespace colla::server {
struct Services;
}

namespace colla::server::api {

void addBasicRequests(Routes& routes);
void addSubscribeRequest(Routes& routes, Services& services);
void addScoreRequests(Routes& routes, Services& services);
void addPerformanceRequests(Routes& routes, Services& services);
void addInputRequests(Routes& routes, Services& services);

}  // namespace colla::server::api
