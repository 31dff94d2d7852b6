// One client, whatever carries its frames: its requests in order, its subscriptions and its queue.
// It lives on the network's strand.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>

#include "server/support/limits.hpp"
#include "server/support/strand.hpp"
#include "server/web/sessions/outbox.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"

namespace colla::server::web {

class Call;
class Routes;

// What requests act on.
struct Context {
  const Routes& routes;
  TopicBroadcaster& broadcaster;
  Strand& network;
  bool inHub = false;  // whether the program is `colla hub`
  double requestRate = limits::requestRate;
  std::shared_ptr<TopicBroadcaster>
      keptBroadcaster;  // keeps `broadcaster` alive, where it could go before its clients
};

class Session : public std::enable_shared_from_this<Session>, private Subscriber {
 public:
  Session(Context context, codec::Encoding encoding, std::string address, access::Pass pass = {});

  // `wake` is called when there may be a frame to take, or room to receive again. It must not call
  // back at once.
  void open(Task wake);
  // The client has gone. The requests that it had sent are still carried out.
  void close();

  void receive(std::string_view frame, codec::Encoding encoding);
  bool mayReceive() const;
  std::size_t largestMessage() const;
  // Empty when there is nothing to send.
  codec::SplitFrame takeSplitFrame();
  // The same in one piece, or null.
  codec::Frame take();
  // The memory that is held for this client alone, in bytes.
  std::size_t held() const { return outbox_.held() + unfinishedBytes_ + interestBytes_; }
  // Whether it is missing updates because it reads too slowly.
  bool isBehind() const { return outbox_.overflowed(); }

  // For the handlers of requests.
  const Context& context() const { return context_; }
  // Its address, its name and its token's label, for a log.
  const std::string& peer() const { return peer_; }
  const access::Pass& pass() const { return info_.pass; }
  void introduce(const std::string& name, const std::string& display);
  void fillHello(v1::ServerHello& out) const;
  // Takes over the hold on the variables of `interests`, and sends the snapshot. With `keepScore`
  // that leaves out a score which the client already has.
  void subscribe(Interests interests, bool keepScore = false);
  std::uint64_t streamTicket() const { return streamTicket_; }
  // `abandon` runs once the client has gone. A ticket of 0 is none.
  void setStreamTicket(std::uint64_t ticket, Task abandon);
  void finish(Call& call);

 private:
  const Interests& interests() const override { return interests_; }
  void deliver(int topic, bool coalesces, codec::Outgoing& update) override;
  const ClientInfo* info() const override { return &info_; }

  double requestRate() const;
  // Throws Failure when the client is over its rate.
  void spend(double requests);
  void proceed();
  void answer(codec::SplitFrame split);
  void sendSnapshot(bool withScore);

  Context context_;
  codec::Encoding encoding_;
  ClientInfo info_;
  std::string peer_;
  double allowance_;  // requests that may still come at once
  Seconds allowanceTime_;
  Task wake_;  // set while the client is connected
  Outbox outbox_;
  Interests interests_;
  std::size_t interestBytes_ = 0;
  std::deque<std::shared_ptr<Call>> waiting_;
  std::size_t unfinished_ = 0;
  std::size_t unfinishedBytes_ = 0;
  const Call* current_ = nullptr;
  bool proceeding_ = false;
  std::uint64_t streamTicket_ = 0;
  Task abandonStream_;
};

}  // namespace colla::server::web
