// All that clients meet, in a server and a hub alike: the port, the sessions, and their strand.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/support/strand.hpp"
#include "server/web/options.hpp"
#include "server/web/sessions/routes.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"

namespace colla::server::net {

// Finds the hub for /ws?server=NAME, on the network's strand. Throws Failure to refuse.
using HubChooser = std::function<std::shared_ptr<api::Hub>(const std::string& server)>;

class Front {
 public:
  // Listens at once, so that a port in use is an early error. Throws Failure.
  Front(const FrontOptions& options, const std::string& dataFolder, api::Hub::Watch watch);
  ~Front();

  Strand& network() { return network_; }
  // On the network's strand, once it is open.
  api::Hub& hub() { return hub_; }
  // Until it is open.
  api::Routes& routes() { return routes_; }
  // Until it is open. It makes this the front of `colla hub`.
  void chooseHub(HubChooser chooser);

  // Lets clients in, and prints the address.
  void open();
  // Closes the clients and ends the strand, after which nothing that they use is called.
  void close();

 private:
  struct Parts;

  Strand network_{"colla-network"};
  api::Hub hub_;
  api::Routes routes_;
  std::unique_ptr<Parts> parts_;  // null once closed
};

}  // namespace colla::server::net
