#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tuple>

namespace colla::server {

struct Endpoint {
  std::string host;  // a name or an address, without brackets
  int port = 0;

  bool operator==(const Endpoint&) const = default;
  bool operator<(const Endpoint& other) const {
    return std::tie(host, port) < std::tie(other.host, other.port);
  }
};

// Reads "host:9000" or "[::1]:9000". The port may be left out when there is a default.
std::optional<Endpoint> parseEndpoint(std::string_view text, std::optional<int> defaultPort = std::nullopt);
std::optional<int> parsePort(std::string_view text);
std::string toText(const Endpoint& endpoint);

// Whether it is a numeric IPv4 or IPv6 address, written in full.
bool isAddress(const std::string& host);
// An address, which may name its interface as "fe80::1%eth0" does, or "localhost".
bool isListenAddress(const std::string& host);
// Whether it has the form of a name.
bool isHostName(const std::string& host);
// Whether a name or an address can only mean this machine. Looks nothing up.
bool isLoopback(const std::string& host);

}  // namespace colla::server
