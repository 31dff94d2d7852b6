// One request on its way through the strands to its response. One thread at a time uses it.
#pragma once

#include <exception>
#include <functional>
#include <memory>

#include "colla/v1/api.pb.h"
#include "server/web/sessions/session.hpp"

namespace colla::server::web {

class Call : public std::enable_shared_from_this<Call> {
 public:
  Call(std::shared_ptr<Session> owner, std::size_t frameBytes)
      : session(std::move(owner)), bytes(frameBytes) {}

  // Runs `work`. If that throws, the response gets the error and this returns false.
  bool attempt(const Task& work);
  // From any thread: runs `last` on the network's strand unless the call has failed, then responds.
  void finish(Task last = {});

  const Context& context() const { return session->context(); }
  v1::Response& response() { return *reply.mutable_response(); }

  const std::shared_ptr<Session> session;
  const std::size_t bytes;
  v1::Request request;
  v1::ServerMessage reply;
};

using CallPtr = std::shared_ptr<Call>;

}  // namespace colla::server::web
