// Tells the hubs a server's present state, and answers their questions. On the network's strand.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/fleet/nats/channel.hpp"
#include "server/fleet/uplink/log_uploader.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"

namespace colla::server {
class EngineService;
namespace web {
class ApiServer;
}
}  // namespace colla::server

namespace colla::server::fleet {

class StatePublisher : private web::Subscriber {
 public:
  StatePublisher(web::ApiServer& api, EngineService& engine, Strand& loader,
                 const std::vector<Broker>& brokers, const std::string& name,
                 std::shared_ptr<LogUploader> uploader, const Link::Report& report);

  void show(const Uploaded& uploaded) { uploaded_ = uploaded; }
  // Says goodbye, and no more.
  void leave();
  // From another thread, after `leave`.
  void stop(Seconds deadline) { channel_.stop(deadline); }

 private:
  const web::Interests& interests() const override { return interests_; }
  void deliver(int topic, bool coalesces, codec::Outgoing& update) override;
  bool isClient() const override { return false; }

  void sendSoon();
  void sendWholeSoon();
  void send();
  void watchDisplayed();
  void answer(const Message& message, Seconds arrived);
  void sendScore(const std::string& subject);
  void hearNamesake(const Message& message, Seconds arrived);

  web::TopicBroadcaster& broadcaster_;
  Strand& network_;
  EngineService& engine_;
  Strand& loader_;  // where a score's notation is read
  const std::string name_;
  const std::string instance_;
  const std::shared_ptr<LogUploader> uploader_;
  Uploaded uploaded_;
  web::Interests interests_;
  web::Interests changed_;
  Timer timer_{network_};
  Seconds sent_{};
  Seconds wholeDue_{};
  std::optional<Seconds> namesakeHeard_;
  bool soon_ = false;
  bool left_ = false;
  Channel channel_;
};

}  // namespace colla::server::fleet
