#pragma once

#include <sys/socket.h>

#include <optional>

#include "server/support/endpoint.hpp"

namespace colla::server {

struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t size = 0;

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  // For a call that writes an address here, and its length to `size`.
  sockaddr* toFill() {
    size = sizeof storage;
    return reinterpret_cast<sockaddr*>(&storage);
  }
  int family() const { return storage.ss_family; }
};

// The address of a numeric host or of "localhost", which takes no time to find.
std::optional<SocketAddress> literalAddress(const Endpoint& endpoint);
// Asks the system's resolver, which may take many seconds. Prefers IPv4, as most OSC programs do.
std::optional<SocketAddress> lookUp(const Endpoint& endpoint);

inline void setSocketOption(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

}  // namespace colla::server
