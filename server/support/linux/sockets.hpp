// Sockets, as Linux makes and tunes them. A call that fails leaves its cause in errno.
#pragma once

#include <chrono>
#include <optional>

#include "server/support/descriptor.hpp"
#include "server/support/socket_address.hpp"

namespace colla::server::os {

// These never block, and a child process does not inherit them. `type` is SOCK_STREAM or SOCK_DGRAM.
Descriptor openSocket(int family, int type);
// The caller owns the result, which is -1 when there is none.
int acceptSocket(int listener, SocketAddress& peer);

// TCP. After `idle` it probes the peer at each `interval`, and gives up after `probes`, or the system's
// number.
void keepAlive(int socket, std::chrono::seconds idle, std::chrono::seconds interval,
               std::optional<int> probes = {});
// The socket counts as full while the kernel holds that many bytes unsent.
void limitUnsent(int socket, int bytes);
// The connection fails when data has gone unacknowledged for that long.
void limitUnacknowledged(int socket, std::chrono::milliseconds time);

// UDP. A packet that came back undelivered.
struct Bounce {
  SocketAddress to;
  int error = 0;  // an errno; 0 when it never left, so that its send has failed already
};

// Only so does a socket with many peers learn that one of them is absent.
void keepBounces(int socket, int family);
std::optional<Bounce> takeBounce(int socket);

}  // namespace colla::server::os
