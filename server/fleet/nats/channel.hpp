// Messages of any size, to and from a strand, that are worth nothing late: none is stored or sent again.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/fleet/nats/link.hpp"

namespace colla::server::fleet {

class Channel {
 public:
  // `arrived` is in server time.
  using Receive = std::function<void(const Message& message, Seconds arrived)>;
  struct Listener {
    std::string subject;
    Receive receive;
  };

  // The callbacks run on `home`. `opened` is called for each new connection, and must send something:
  // trouble ends when the broker has taken it.
  Channel(std::vector<Broker> brokers, std::vector<Listener> listeners, Strand& home, Task opened,
          Link::Report report);

  // Never waits. It replaces a waiting message of the same subject and kind, and is dropped while there
  // is no connection.
  void send(const std::string& subject, int kind, std::string bytes);
  bool waiting(const std::string& subject, int kind) const;
  // Sends what waits until that server time.
  void stop(Seconds deadline) { link_.stop(deadline); }

 private:
  class Exchange;
  std::shared_ptr<Exchange> exchange_;
  Link link_;
};

}  // namespace colla::server::fleet
