// All that clients meet, in a server and a hub alike: the port, the sessions, and their strand.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/support/strand.hpp"
#include "server/web/options.hpp"
#include "server/web/sessions/routes.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"

namespace colla::server::access {
class Authenticator;
}

namespace colla::server::web {

// Finds the broadcaster for /ws?server=NAME, on the network's strand. Throws Failure to refuse.
using BroadcasterChooser = std::function<std::shared_ptr<TopicBroadcaster>(const std::string& server)>;

class ApiServer {
 public:
  // Listens at once, so that a port in use is an early error. Throws Failure.
  ApiServer(const ApiOptions& options, const std::string& dataFolder, TopicBroadcaster::Watch watch);
  ~ApiServer();

  Strand& network() { return network_; }
  // On the network's strand, once it is open.
  TopicBroadcaster& broadcaster() { return broadcaster_; }
  // Until it is open.
  Routes& routes() { return routes_; }
  // For handlers, which run on the network's strand.
  access::Authenticator& authenticator();
  // Until it is open. It makes this the API server of `colla hub`.
  void chooseBroadcaster(BroadcasterChooser chooser);

  // Lets clients in, and prints the address.
  void open();
  // Closes the clients and ends the strand, after which nothing that they use is called.
  void close();

 private:
  struct Parts;

  Strand network_{"colla-network"};
  TopicBroadcaster broadcaster_;
  Routes routes_;
  std::unique_ptr<Parts> parts_;  // null once closed
};

}  // namespace colla::server::web
