// A new request is a field in api.proto, a row in web/access/permissions.cpp, and a handler in the file of
// its subject.
#pragma once

#include "server/web/sessions/routes.hpp"

#include <functional>
#include <string>

namespace colla::server {
class CaptureService;
class EngineService;
class Strand;

namespace access {
class Authenticator;
}
}  // namespace colla::server

namespace colla::server::requests {

class ConcertLock;

struct ScoreRequestParts {
  EngineService& engine;
  Strand& loader;  // where scores are compiled
  const ConcertLock& lock;
  std::string dataFolder;
};

// A hub answers these two as well.
void addBasicRequests(web::Routes& routes);
void addAccessRequests(web::Routes& routes, access::Authenticator& authenticator);

// Brings the library's topic up to date, and then calls its argument on any thread.
using RefreshLibrary = std::function<void(std::function<void()> then)>;

void addSubscribeRequest(web::Routes& routes, EngineService& service, RefreshLibrary refreshLibrary);
void addEngineRequests(web::Routes& routes, EngineService& service);
void addInputRequests(web::Routes& routes, CaptureService& capture, EngineService& service);
void addScoreRequests(web::Routes& routes, const ScoreRequestParts& parts);

}  // namespace colla::server::requests
