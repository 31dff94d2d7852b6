// The port: it accepts connections and looks after them. It runs on the network's strand,
// which must be stopped before this is destroyed.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/web/http/connection.hpp"

namespace colla::server::web {

class Acceptor {
 public:
  // Listens at once, and accepts after `start`. Throws Failure.
  Acceptor(const ApiOptions& options, Strand& network, HttpRouter& router, ClientWarnings& warnings);
  ~Acceptor();

  // Before `start`.
  void useTls(TlsContext context) { connections_.tls = std::move(context); }
  // For this machine.
  std::string url() const;
  // For other devices.
  std::vector<std::string> publicUrls() const;

  void start();
  // A few times a second.
  void review(Seconds now);
  void checkTokens(const access::Authenticator& authenticator);
  // From another thread. Sends clients what is queued and closes them, waiting a second at most.
  void close();

 private:
  struct Listener;

  std::string urlOf(const std::string& host) const;
  void accept();
  std::vector<std::shared_ptr<Connection>> connections() const;

  std::size_t mostStrangers_;
  ConnectionSet connections_;
  std::unique_ptr<Listener> listener_;
  Endpoint address_;
  Timer retry_;
};

}  // namespace colla::server::web
