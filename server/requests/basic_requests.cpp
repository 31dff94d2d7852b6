// The requests that need no engine, so that a hub answers them too.
#include "engine/functions/catalogue.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {
namespace {

using Kind = Failure::Kind;

void hello(const web::CallPtr& call) {
  const v1::ClientHello& client = call->request.hello();
  if (client.version() != codec::protocolVersion) {
    throw Failure(Kind::unsupportedVersion, "this server speaks version " +
                                                std::to_string(codec::protocolVersion) +
                                                " of the protocol, not " + std::to_string(client.version()));
  }
  call->session->introduce(client.name(), client.display());
  here(call, [&] { call->session->fillHello(*call->response().mutable_hello()); });
}

void readClock(const web::CallPtr& call) {
  here(call, [&] {
    call->response().mutable_clock()->set_client_time(call->request.clock().client_time());
    call->response().mutable_clock()->set_server_time(serverTime().count());
  });
}

void getStatus(const web::CallPtr& call) {
  here(call, [&] { call->context().broadcaster.fillStatus(*call->response().mutable_status()); });
}

void getScore(const web::CallPtr& call) {
  here(call, [&] { call->context().broadcaster.fillScore(*call->response().mutable_score()); });
}

void listFunctions(const web::CallPtr& call) {
  here(call, [&call] {
    v1::Functions& functions = *call->response().mutable_functions();
    for (const engine::FunctionInfo& function : engine::functionCatalogue()) {
      v1::Functions::Entry& entry = *functions.add_entries();
      entry.set_name(std::string(function.name));
      entry.set_signature(std::string(function.signature));
      entry.set_summary(std::string(function.summary));
      entry.set_category(std::string(function.category));
    }
  });
}

}  // namespace

void addBasicRequests(web::Routes& routes) {
  routes.add(v1::Request::kHello, hello);
  routes.add(v1::Request::kClock, readClock);
  routes.add(v1::Request::kGetStatus, getStatus);
  routes.add(v1::Request::kGetScore, getScore);
  routes.add(v1::Request::kListFunctions, listFunctions);
}

}  // namespace colla::server::requests
