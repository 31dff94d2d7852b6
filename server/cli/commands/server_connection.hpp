// A connection to a server, for the commands that drive one.
#pragma once

#include <initializer_list>
#include <memory>
#include <optional>

#include "colla/v1/api.pb.h"
#include "engine/time.hpp"
#include "server/cli/remote_options.hpp"
#include "server/web/http/web_client.hpp"

namespace colla::server {

// Longer than the largest score takes to load.
constexpr engine::Seconds answerTimeout{60};

class ServerConnection {
 public:
  explicit ServerConnection(const RemoteOptions& options);

  // Prints the response's diagnostics, and throws Failure for an error that they do not explain.
  v1::Response ask(const v1::Request& request);
  const v1::Snapshot& subscribe(std::initializer_list<v1::Topic> topics);
  std::optional<v1::ServerMessage> receive(engine::Seconds timeout);
  bool closed() const { return client_->closed(); }

 private:
  std::unique_ptr<web::WebClient> client_;
  v1::Snapshot snapshot_;
};

}  // namespace colla::server
