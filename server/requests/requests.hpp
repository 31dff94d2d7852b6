// A new request is a field in api.proto and a handler in the file of its subject.
#pragma once

#include "server/web/sessions/routes.hpp"

namespace colla::server {
struct Services;
}

namespace colla::server::requests {

void addBasicRequests(web::Routes& routes);
void addSubscribeRequest(web::Routes& routes, Services& services);
void addScoreRequests(web::Routes& routes, Services& services);
void addEngineRequests(web::Routes& routes, Services& services);
void addInputRequests(web::Routes& routes, Services& services);

}  // namespace colla::server::requests
