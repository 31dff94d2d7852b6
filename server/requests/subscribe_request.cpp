// The request that chooses what a client is told.
#include "server/live/services.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server::requests {
namespace {

using engine::Datum;
using engine::Engine;
using Kind = Failure::Kind;

void subscribe(Services& services, const web::CallPtr& call) {
  const web::Interests interests = readInterests(call->request.subscribe());
  // The values come back through the engine's strand, in step with the stream.
  call->context().broadcaster.hold(interests.variables);
  const auto values = std::make_shared<std::map<std::string, Datum>>();
  onEngine(
      services, call,
      [values, names = interests.variables](Engine& engine, Seconds) {
        for (const std::string& name : names) (*values)[name] = engine.variable(name).value_or(Datum{});
      },
      [call, values, interests] {
        for (auto& value : *values) call->context().broadcaster.seed(value.first, std::move(value.second));
        call->session->subscribe(interests, call->request.subscribe().keep_score());
      });
}

}  // namespace

web::Interests readInterests(const v1::Subscribe& request) {
  web::Interests interests;
  for (const int topic : request.topics()) {
    if (topic == v1::TOPIC_UNSPECIFIED || !v1::Topic_IsValid(topic)) {
      throw Failure(Kind::badArgument, "there is no topic " + std::to_string(topic));
    }
    interests.topics.insert(topic);
  }
  if (static_cast<std::size_t>(request.variables_size()) > limits::watchedVariables) {
    throw Failure(Kind::limit,
                  "a client may watch " + std::to_string(limits::watchedVariables) + " variables");
  }
  for (const std::string& name : request.variables()) {
    if (name.size() > limits::nameBytes) {
      throw Failure(Kind::limit,
                    "a watched variable's name may have " + std::to_string(limits::nameBytes) + " bytes");
    }
    interests.variables.insert(web::withDollar(name));
  }
  return interests;
}

void addSubscribeRequest(web::Routes& routes, Services& services) {
  routes.add(v1::Request::kSubscribe, services, subscribe);
}

}  // namespace colla::server::requests
