#include "server/web/sessions/routes.hpp"

#include "server/support/failure.hpp"
#include "server/web/access/permissions.hpp"
#include "server/web/sessions/call.hpp"

namespace colla::server::web {

void Routes::dispatch(const CallPtr& call) const {
  access::checkRole(call->session->pass().role, call->request);
  if (call->request.has_deadline() && serverTime().count() > call->request.deadline())
    throw Failure(Failure::Kind::late, "the request came too late, and was not carried out");
  const auto found = handlers_.find(call->request.body_case());
  if (found == handlers_.end()) {
    if (otherwise_ && call->request.body_case() != v1::Request::BODY_NOT_SET) return otherwise_(call);
    throw Failure(Failure::Kind::unknownRequest, "the request has no body that this server knows");
  }
  for (const Guard& guard : guards_) guard(*call);
  found->second(call);
}

}  // namespace colla::server::web
