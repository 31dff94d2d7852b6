#include "server/web/sessions/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <utility>

#include "server/codec/convert.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/support/metrics.hpp"
#include "server/web/sessions/call.hpp"
#include "server/web/sessions/routes.hpp"

namespace colla::server::web {
namespace {

// What a watched variable adds to its request's cost, since each gives the engine some work.
constexpr double requestsPerVariable = 0.2;
// A name's place in a set, beside its text.
constexpr std::size_t interestOverheadBytes = 64;

metrics::Number overRate("requests_over_rate_total", "Requests refused for their rate.");

std::string describe(const ClientInfo& info) {
  std::string text = "client " + info.address;
  if (!info.name.empty()) text += " \"" + info.name + "\"";
  if (!info.pass.label.empty()) text += " (token " + info.pass.label + ")";
  return text;
}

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
    case Failure::Kind::late: return v1::Error::CODE_LATE;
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
    response().mutable_error()->set_text(codec::validText(error.what()));
    return false;
  }
}

void Call::finish(Task last) {
  context().network.post([self = shared_from_this(), last = std::move(last)] {
    if (last && !self->response().has_error()) self->attempt(last);
    self->session->finish(*self);
  });
}

Session::Session(Context context, codec::Encoding encoding, std::string address, access::Pass pass)
    : context_(std::move(context)),
      encoding_(encoding),
      info_{.address = std::move(address), .pass = std::move(pass), .since = serverTime()},
      peer_(describe(info_)),
      allowance_(requestRate() * limits::requestBurstSeconds),
      allowanceTime_(info_.since),
      outbox_(limits::queueBytes) {
  static std::atomic<std::uint64_t> count = 0;
  info_.id = ++count;
}

void Session::introduce(const std::string& name, const std::string& display) {
  info_.name = codec::validText(name.substr(0, limits::nameBytes));
  info_.display = codec::validText(display.substr(0, limits::nameBytes));
  peer_ = describe(info_);
  console::debug(peer_ + " said hello");
  context_.broadcaster.clientsChanged(serverTime());
}

void Session::fillHello(v1::ServerHello& out) const {
  context_.broadcaster.fillHello(out, serverTime());
  out.set_role(static_cast<v1::Role>(pass().role));
  out.set_hub(context_.inHub);
}

void Session::open(Task wake) {
  wake_ = std::move(wake);
  v1::ServerMessage message;
  fillHello(*message.mutable_hello());
  answer({codec::Outgoing(message).frame(encoding_), nullptr});
  context_.broadcaster.join(*this, serverTime());
  console::debug(peer_ + " connected");
}

void Session::close() {
  if (!std::exchange(wake_, nullptr)) return;
  context_.broadcaster.leave(*this, serverTime());
  subscribe({});
  setStreamTicket(streamTicket_, abandonStream_);
  outbox_ = Outbox(limits::queueBytes);
  console::debug(peer_ + " left");
  // A viewer's requests only ask, and nobody is left to answer.
  if (pass().role == access::Role::viewer) waiting_.clear();
  proceed();
}

void Session::receive(std::string_view frame, codec::Encoding encoding) {
  ++context_.broadcaster.counters().requests;
  const auto call = std::make_shared<Call>(shared_from_this(), frame.size());
  ++unfinished_;
  unfinishedBytes_ += call->bytes;
  const bool taken = call->attempt([&] {
    codec::decode(call->request, frame, encoding);
    spend(1 + requestsPerVariable *
                  std::min<double>(call->request.subscribe().variables_size(), limits::watchedVariables));
  });
  if (taken && goesAhead(*call)) {
    if (!call->attempt([&] { context_.routes.dispatch(call); })) finish(*call);
    return;
  }
  waiting_.push_back(call);
  proceed();
}

double Session::requestRate() const {
  return pass().role == access::Role::viewer ? std::min(context_.requestRate, limits::viewerRequestRate)
                                             : context_.requestRate;
}

void Session::spend(double requests) {
  const Seconds now = serverTime();
  const double earned = (now - std::exchange(allowanceTime_, now)).count() * requestRate();
  allowance_ = std::min(allowance_ + earned, requestRate() * limits::requestBurstSeconds);
  if (allowance_ < 1) {
    overRate.add();
    throw Failure(Failure::Kind::limit,
                  fmt::format("this client may send {:g} requests a second", requestRate()));
  }
  allowance_ -= requests;
}

std::size_t Session::largestMessage() const {
  return pass().role == access::Role::viewer ? limits::viewerMessageBytes : limits::messageBytes;
}

bool Session::mayReceive() const {
  return unfinished_ < limits::waitingRequests && unfinishedBytes_ < largestMessage() && !outbox_.congested();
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
  if (response.has_error()) console::debug(peer_ + " was refused: " + response.error().text());
  const bool streamed = call.request.has_pitch() || call.request.has_audio();
  if (wake_ && (!streamed || response.id() != 0 || response.has_error()))
    answer(context_.broadcaster.responses().encode(call.reply, encoding_));
  proceed();
  if (wake_) wake_();
}

codec::SplitFrame Session::takeSplitFrame() {
  codec::SplitFrame split = outbox_.take();
  // The snapshot is made only once the client has caught up, so that it is fresh when it arrives.
  if (!split && outbox_.overflowed()) {
    sendSnapshot(true);
    split = outbox_.take();
  }
  proceed();
  return split;
}

codec::Frame Session::take() {
  const codec::SplitFrame split = takeSplitFrame();
  if (split.own && split.shared) return std::make_shared<std::string>(*split.own + *split.shared);
  return split.own ? split.own : split.shared;
}

void Session::subscribe(Interests interests, bool keepScore) {
  const bool hasScore = interests_.topics.contains(v1::TOPIC_SCORE) && !outbox_.overflowed();
  interestBytes_ = 0;
  for (const std::string& name : interests.variables) interestBytes_ += name.size() + interestOverheadBytes;
  context_.broadcaster.release(std::exchange(interests_, std::move(interests)).variables);
  if (wake_) return sendSnapshot(!keepScore || !hasScore);
  context_.broadcaster.release(std::exchange(interests_, {}).variables);
}

void Session::setStreamTicket(std::uint64_t ticket, Task abandon) {
  streamTicket_ = ticket;
  abandonStream_ = std::move(abandon);
  if (!wake_ && ticket != 0) abandonStream_();
}

void Session::deliver(int topic, bool coalesces, codec::Outgoing& update) {
  if (outbox_.overflowed()) return;
  coalesces ? outbox_.addLatest(topic, update.frame(encoding_)) : outbox_.addUpdate(update.frame(encoding_));
  wake_();
}

void Session::answer(codec::SplitFrame split) {
  if (!wake_) return;
  outbox_.addAnswer(std::move(split));
  wake_();
}

void Session::sendSnapshot(bool withScore) {
  v1::ServerMessage message;
  context_.broadcaster.fillSnapshot(*message.mutable_snapshot(), interests_, serverTime(), false);
  message.mutable_snapshot()->set_resync(outbox_.overflowed());
  if (outbox_.overflowed()) ++context_.broadcaster.counters().resyncs;
  outbox_.resynchronised();
  answer(withScore && interests_.topics.contains(v1::TOPIC_SCORE)
             ? codec::withSharedScore(message, context_.broadcaster.sharedScore(encoding_), encoding_)
             : codec::SplitFrame{codec::Outgoing(message).frame(encoding_), nullptr});
}

}  // namespace colla::server::web
