#include "server/support/endpoint.hpp"

#include <arpa/inet.h>
#include <strings.h>

#include <algorithm>
#include <cctype>
#include <charconv>

namespace colla::server {

std::optional<int> parsePort(std::string_view text) {
  int port = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, port).ptr != end || port < 1 || port > 65535) return std::nullopt;
  return port;
}

std::optional<Endpoint> parseEndpoint(std::string_view text, std::optional<int> defaultPort) {
  const bool bracketed = text.starts_with('[');
  if (bracketed) text.remove_prefix(1);
  const std::size_t end = text.find(bracketed ? ']' : ':');
  if (bracketed && end == std::string_view::npos) return std::nullopt;
  const std::string_view host = text.substr(0, end);
  const std::string_view rest = text.substr(host.size() + (bracketed ? 1 : 0));
  if (host.empty() || (!rest.empty() && rest[0] != ':')) return std::nullopt;
  const std::optional<int> port = rest.empty() ? defaultPort : parsePort(rest.substr(1));
  if (!port) return std::nullopt;
  return Endpoint{std::string(host), *port};
}

std::string toText(const Endpoint& endpoint) {
  const bool six = endpoint.host.find(':') != std::string::npos;
  return (six ? "[" + endpoint.host + "]" : endpoint.host) + ":" + std::to_string(endpoint.port);
}

bool isAddress(const std::string& host) {
  in6_addr address{};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 || inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

bool isListenAddress(const std::string& host) {
  return host == "localhost" || isAddress(host.substr(0, host.find('%')));
}

bool isHostName(const std::string& host) {
  const auto fits = [](unsigned char c) { return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_'; };
  return host.find_first_not_of("0123456789.") != std::string::npos &&
         std::all_of(host.begin(), host.end(), fits);
}

bool isLoopback(const std::string& host) {
  in_addr four{};
  if (inet_pton(AF_INET, host.c_str(), &four) == 1) return ntohl(four.s_addr) >> 24 == 127;
  in6_addr six{};
  if (inet_pton(AF_INET6, host.c_str(), &six) == 1) return IN6_IS_ADDR_LOOPBACK(&six);
  return strcasecmp(host.c_str(), "localhost") == 0;
}

}  // namespace colla::server
