// HTTP and WebSocket on one port: the web app, /ws, /healthz and /metrics. It runs on the network's
// strand, which must be stopped before this is destroyed.
#pragma once

#include <memory>
#include <string>

#include "server/api/session.hpp"
#include "server/net/front.hpp"

namespace colla::server::net {

class WebServer {
 public:
  // Listens at once, and accepts after `start`. Throws Failure.
  WebServer(const FrontOptions& options, const api::Context& context);
  ~WebServer();

  std::string url() const;
  bool onLoopback() const;

  void chooseHub(HubChooser chooser);

  // From any thread.
  void start();
  // From another thread. Sends clients what is queued and closes them, waiting a second at most.
  void close();

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::net
