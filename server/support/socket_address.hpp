#pragma once

#include <sys/socket.h>

#include <optional>

#include "server/support/endpoint.hpp"

namespace colla::server::osc {

struct Address {
  sockaddr_storage storage{};
  socklen_t size = 0;

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  int family() const { return storage.ss_family; }
};

// The address of a numeric host or of "localhost", which takes no time to find.
std::optional<Address> literalAddress(const Endpoint& endpoint);
// Asks the system's resolver, which may take many seconds. Prefers IPv4, as most OSC programs do.
std::optional<Address> lookUp(const Endpoint& endpoint);

}  // namespace colla::server::osc
