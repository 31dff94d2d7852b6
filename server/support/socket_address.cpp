#include "server/support/socket_address.hpp"

#include <netdb.h>

#include <cstring>

namespace colla::server {
namespace {

std::optional<SocketAddress> find(const std::string& host, int port, int flags) {
  const addrinfo hints{.ai_flags = flags | AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
  addrinfo* list = nullptr;
  if (getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &list) != 0) return std::nullopt;
  const addrinfo* best = list;
  while (best != nullptr && best->ai_family != AF_INET) best = best->ai_next;
  if (best == nullptr) best = list;
  SocketAddress address{.size = best->ai_addrlen};
  std::memcpy(&address.storage, best->ai_addr, best->ai_addrlen);
  freeaddrinfo(list);
  return address;
}

}  // namespace

std::optional<SocketAddress> literalAddress(const Endpoint& endpoint) {
  const bool local = endpoint.host.empty() || endpoint.host == "localhost";
  return find(local ? "127.0.0.1" : endpoint.host, endpoint.port, AI_NUMERICHOST);
}

std::optional<SocketAddress> lookUp(const Endpoint& endpoint) {
  return find(endpoint.host, endpoint.port, 0);
}

}  // namespace colla::server
