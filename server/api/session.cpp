#include "server/api/session.hpp"

#include <utility>

#include "server/api/call.hpp"
#include "server/api/convert.hpp"
#include "server/api/routes.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/support/log.hpp"

namespace colla::server::api {
namespace {

v1::Error::Code toCode(Failure::Kind kind) {
  switch (kind) {
    case Failure::Kind::malformed: return v1::Error::CODE_MALFORMED;
    case Failure::Kind::unknownRequest: return v1::Error::CODE_UNKNOWN_REQUEST;
    case Failure::Kind::unsupportedVersion: return v1::Error::CODE_UNSUPPORTED_VERSION;
    case Failure::Kind::badArgument: return v1::Error::CODE_BAD_ARGUMENT;
    case Failure::Kind::notFound: return v1::Error::CODE_NOT_FOUND;
    case Failure::Kind::wrongState: return v1::Error::CODE_WRONG_STATE;
    case Failure::Kind::invalidScore: return v1::Error::CODE_INVALID_SCORE;
    case Failure::Kind::unavailable: return v1::Error::CODE_UNAVAILABLE;
    case Failure::Kind::forbidden: return v1::Error::CODE_FORBIDDEN;
    case Failure::Kind::limit: return v1::Error::CODE_LIMIT;
    case Failure::Kind::conflict: return v1::Error::CODE_CONFLICT;
    case Failure::Kind::locked: return v1::Error::CODE_LOCKED;
    case Failure::Kind::internal: break;
  }
  return v1::Error::CODE_INTERNAL;
}

// Whether a request may start while an earlier one is still being carried out.
bool goesAhead(const Call& call) {
  return call.request.has_clock() || (call.request.has_audio() && call.session->streamTicket() != 0);
}

}  // namespace

bool Call::attempt(const Task& work) {
  try {
    work();
    return true;
  } catch (const std::exception& error) {
    const auto* failure = dynamic_cast<const Failure*>(&error);
    response().clear_result();
    response().mutable_error()->set_code(failure != nullptr ? toCode(failure->kind())
                                                            : v1::Error::CODE_INTERNAL);
    response().mutable_error()->set_text(validText(error.what()));
    return false;
  }
}

void Call::finish(Task last) {
  context().network.post([self = shared_from_this(), last = std::move(last)] {
    if (last && !self->response().has_error()) self->attempt(last);
    self->session->finish(*self);
  });
}

Session::Session(const Context& context, Encoding encoding, std::string peer)
    : context_(context), encoding_(encoding), peer_(std::move(peer)), outbox_(limits::queueBytes) {}

void Session::open(Task wake) {
  wake_ = std::move(wake);
  v1::ServerMessage message;
  context_.hub.fillHello(*message.mutable_hello(), serverTime());
  answer(message);
  context_.hub.join(*this, serverTime());
  log::debug(peer_ + " connected");
}

void Session::close() {
  if (!std::exchange(wake_, nullptr)) return;
  context_.hub.leave(*this, serverTime());
  subscribe({});
  setStreamTicket(streamTicket_, abandonStream_);
  outbox_ = Outbox(limits::queueBytes);
  log::debug(peer_ + " left");
  proceed();
}

void Session::receive(std::string_view frame, Encoding encoding) {
  ++context_.hub.counters().requests;
  const auto call = std::make_shared<Call>(shared_from_this(), frame.size());
  ++unfinished_;
  unfinishedBytes_ += call->bytes;
  if (call->attempt([&] { decode(call->request, frame, encoding); }) && goesAhead(*call)) {
    if (!call->attempt([&] { context_.routes.dispatch(call); })) finish(*call);
    return;
  }
  waiting_.push_back(call);
  proceed();
}

bool Session::mayReceive() const {
  return unfinished_ < limits::waitingRequests && unfinishedBytes_ < limits::messageBytes &&
         !outbox_.congested();
}

void Session::proceed() {
  if (std::exchange(proceeding_, true)) return;
  while (current_ == nullptr && !waiting_.empty() && !outbox_.congested()) {
    const CallPtr call = std::move(waiting_.front());
    waiting_.pop_front();
    current_ = call.get();
    if (call->response().has_error() || !call->attempt([&] { context_.routes.dispatch(call); }))
      finish(*call);
  }
  proceeding_ = false;
}

void Session::finish(Call& call) {
  --unfinished_;
  unfinishedBytes_ -= call.bytes;
  if (current_ == &call) current_ = nullptr;
  v1::Response& response = call.response();
  response.set_id(call.request.id());
  if (response.has_error()) log::debug(peer_ + " was refused: " + response.error().text());
  const bool streamed = call.request.has_pitch() || call.request.has_audio();
  if (!streamed || response.id() != 0 || response.has_error()) answer(call.reply);
  proceed();
  if (wake_) wake_();
}

Frame Session::take() {
  Frame frame = outbox_.take();
  // The snapshot is made only once the client has caught up, so that it is fresh when it arrives.
  if (!frame && outbox_.overflowed()) {
    sendSnapshot();
    frame = outbox_.take();
  }
  proceed();
  return frame;
}

void Session::subscribe(Interests interests) {
  context_.hub.release(std::exchange(interests_, std::move(interests)).variables);
  if (wake_) return sendSnapshot();
  context_.hub.release(std::exchange(interests_, {}).variables);
}

void Session::setStreamTicket(std::uint64_t ticket, Task abandon) {
  streamTicket_ = ticket;
  abandonStream_ = std::move(abandon);
  if (!wake_ && ticket != 0) abandonStream_();
}

void Session::deliver(int topic, bool coalesces, Outgoing& update) {
  if (outbox_.overflowed()) return;
  coalesces ? outbox_.addLatest(topic, update.frame(encoding_)) : outbox_.addUpdate(update.frame(encoding_));
  if (outbox_.overflowed()) log::warning(peer_ + " reads too slowly; it will get a new snapshot");
  wake_();
}

void Session::answer(const v1::ServerMessage& message) {
  if (!wake_) return;
  outbox_.addAnswer(Outgoing(message).frame(encoding_));
  wake_();
}

void Session::sendSnapshot() {
  v1::ServerMessage message;
  context_.hub.fillSnapshot(*message.mutable_snapshot(), interests_, serverTime());
  message.mutable_snapshot()->set_resync(outbox_.overflowed());
  if (outbox_.overflowed()) ++context_.hub.counters().resyncs;
  outbox_.resynchronised();
  answer(message);
}

}  // namespace colla::server::api
