// The request that chooses what a client is told.
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"

namespace colla::server::requests {
namespace {

using engine::Datum;
using engine::Engine;

void subscribe(EngineService& service, const web::CallPtr& call) {
  const web::Interests interests = web::readInterests(call->request.subscribe());
  // The values come back through the engine's strand, in step with the stream.
  call->context().broadcaster.hold(interests.variables);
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

}  // namespace

void addSubscribeRequest(web::Routes& routes, EngineService& service) {
  routes.add(v1::Request::kSubscribe, service, subscribe);
}

}  // namespace colla::server::requests
