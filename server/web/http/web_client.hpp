// A WebSocket client that waits on the calling thread. Every function throws Failure, which is
// `forbidden` when the server wants another token.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "server/support/endpoint.hpp"

namespace colla::server::web {

struct ServerUrl {
  Endpoint endpoint;
  bool secure = false;
  std::string query;  // with its "?"
};
ServerUrl parseUrl(const std::string& url);

struct Credentials {
  std::string token;
  std::string authorities;  // PEM; empty trusts the system's
};

class WebClient {
 public:
  // `url` is the http://host:port or https://host:port that `serve` prints. A query goes on to /ws.
  WebClient(const std::string& url, std::string_view subprotocol, const Credentials& credentials = {});
  ~WebClient();

  void send(std::string_view frame, bool binary);
  // Nothing when the time is up, or when the server has closed the connection in good order.
  std::optional<std::string> receive(std::chrono::duration<double> timeout);
  bool closed() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::web
