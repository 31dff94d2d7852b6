// The requests about tokens.
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"
#include "server/support/failure.hpp"
#include "server/web/access/authenticator.hpp"

namespace colla::server::requests {
namespace {

using access::Authenticator;

void answer(const Authenticator& authenticator, web::Call& call) {
  authenticator.describe(*call.response().mutable_access(), call.session->pass());
}

void change(Authenticator& authenticator, const web::CallPtr& call, access::TokenChange work) {
  authenticator.change(std::move(work), [&authenticator, call](const std::exception_ptr& problem) {
    call->attempt([&] { problem ? std::rethrow_exception(problem) : answer(authenticator, *call); });
    call->session->finish(*call);
  });
}

void getAccess(Authenticator& authenticator, const web::CallPtr& call) {
  authenticator.refresh();
  here(call, [&] { answer(authenticator, *call); });
}

void createToken(Authenticator& authenticator, const web::CallPtr& call) {
  const v1::CreateToken& request = call->request.create_token();
  if (request.role() == v1::ROLE_UNSPECIFIED || !v1::Role_IsValid(request.role()))
    throw Failure(Failure::Kind::badArgument, "a token needs a role: viewer, operator or author");
  change(authenticator, call, [&request](access::Tokens& tokens) {
    tokens.create(request.label(), static_cast<access::Role>(request.role()));
  });
}

void revokeToken(Authenticator& authenticator, const web::CallPtr& call) {
  change(authenticator, call,
         [&label = call->request.revoke_token().label()](access::Tokens& tokens) { tokens.revoke(label); });
}

}  // namespace

void addAccessRequests(web::Routes& routes, Authenticator& authenticator) {
  routes.add(v1::Request::kGetAccess, authenticator, getAccess);
  routes.add(v1::Request::kCreateToken, authenticator, createToken);
  routes.add(v1::Request::kRevokeToken, authenticator, revokeToken);
}

}  // namespace colla::server::requests
