#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/support/endpoint.hpp"
#include "server/support/limits.hpp"

namespace colla::server {

constexpr int defaultPort = 7400;

struct ApiOptions {
  Endpoint address{"127.0.0.1", defaultPort};  // port 0 takes any free one
  std::vector<std::string> allowedOrigins;
  std::optional<std::string> webFolder;  // in place of the embedded web app

  std::vector<std::string> allowedHosts;  // further names of this server
  bool requireTokens = false;             // on loopback too
  std::string tokenFile;                  // empty: in the data folder

  bool tls = false;  // with a generated certificate, unless the next is given
  std::string certificateFile;
  std::string keyFile;  // empty: the key is in the certificate's file

  std::size_t maxClients = limits::connections;
  double handshakeSeconds = 10;
  double requestRate = limits::requestRate;
};

}  // namespace colla::server
