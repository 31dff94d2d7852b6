// The request that chooses what a client is told.
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"

namespace colla::server::requests {
namespace {

using engine::Datum;
using engine::Engine;

// The variables' values come back through the engine's strand, in step with the stream.
void sendSnapshot(EngineService& service, const web::CallPtr& call, const web::Interests& interests) {
  const auto values = std::make_shared<std::map<std::string, Datum>>();
  onEngine(
      service, call,
      [values, names = interests.variables](const Engine& engine, Seconds) {
        for (const std::string& name : names) (*values)[name] = engine.variable(name).value_or(Datum{});
      },
      [call, values, interests] {
        for (auto& value : *values) call->context().broadcaster.seed(value.first, std::move(value.second));
        call->session->subscribe(interests, call->request.subscribe().keep_score());
      });
}

void subscribe(EngineService& service, const RefreshLibrary& refreshLibrary, const web::CallPtr& call) {
  const web::Interests interests = web::readInterests(call->request.subscribe());
  web::TopicBroadcaster& broadcaster = call->context().broadcaster;
  broadcaster.hold(interests.variables);
  const Task send = [&service, call, interests] { sendSnapshot(service, call, interests); };
  // The library is kept up to date only while someone watches it.
  const bool stale = interests.topics.contains(v1::TOPIC_LIBRARY) && !broadcaster.wanted(v1::TOPIC_LIBRARY);
  stale ? refreshLibrary(send) : send();
}

}  // namespace

void addSubscribeRequest(web::Routes& routes, EngineService& service, RefreshLibrary refreshLibrary) {
  routes.add(v1::Request::kSubscribe,
             std::bind_front(subscribe, std::ref(service), std::move(refreshLibrary)));
}

}  // namespace colla::server::requests
