// One client, whatever carries its frames: its requests in order, its subscriptions and its queue.
// It lives on the network's strand.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>

#include "server/api/hub.hpp"
#include "server/api/outbox.hpp"
#include "server/support/strand.hpp"

namespace colla::server::api {

class Call;
class Routes;

// What requests act on.
struct Context {
  const Routes& routes;
  Hub& hub;
  Strand& network;
};

class Session : public std::enable_shared_from_this<Session>, private Subscriber {
 public:
  Session(const Context& context, Encoding encoding, std::string peer);

  // `wake` is called when there may be a frame to take, or room to receive again. It must not call
  // back at once.
  void open(Task wake);
  // The client has gone. The requests that it had sent are still carried out.
  void close();

  void receive(std::string_view frame, Encoding encoding);
  bool mayReceive() const;
  // Null when there is nothing to send.
  Frame take();

  // For the handlers of requests.
  const Context& context() const { return context_; }
  const std::string& peer() const { return peer_; }
  // Takes over the hold on the variables of `interests`, and sends the snapshot.
  void subscribe(Interests interests);
  std::uint64_t streamTicket() const { return streamTicket_; }
  // `abandon` runs once the client has gone. A ticket of 0 is none.
  void setStreamTicket(std::uint64_t ticket, Task abandon);
  void finish(Call& call);

 private:
  const Interests& interests() const override { return interests_; }
  void deliver(int topic, bool coalesces, Outgoing& update) override;

  void proceed();
  void answer(const v1::ServerMessage& message);
  void sendSnapshot();

  Context context_;
  Encoding encoding_;
  std::string peer_;
  Task wake_;  // set while the client is connected
  Outbox outbox_;
  Interests interests_;
  std::deque<std::shared_ptr<Call>> waiting_;
  std::size_t unfinished_ = 0;
  std::size_t unfinishedBytes_ = 0;
  const Call* current_ = nullptr;
  bool proceeding_ = false;
  std::uint64_t streamTicket_ = 0;
  Task abandonStream_;
};

}  // namespace colla::server::api
