#include "server/support/linux/sockets.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
// It needs timespec, and does not include it.
#include <ctime>

#include <linux/errqueue.h>

#include <array>
#include <cstring>

namespace colla::server::os {

Descriptor openSocket(int family, int type) {
  return Descriptor(::socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

int acceptSocket(int listener, SocketAddress& peer) {
  return accept4(listener, peer.toFill(), &peer.size, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

void keepAlive(int socket, std::chrono::seconds idle, std::chrono::seconds interval,
               std::optional<int> probes) {
  setSocketOption(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
  setSocketOption(socket, IPPROTO_TCP, TCP_KEEPIDLE, static_cast<int>(idle.count()));
  setSocketOption(socket, IPPROTO_TCP, TCP_KEEPINTVL, static_cast<int>(interval.count()));
  if (probes) setSocketOption(socket, IPPROTO_TCP, TCP_KEEPCNT, *probes);
}

void limitUnsent(int socket, int bytes) { setSocketOption(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, bytes); }

void limitUnacknowledged(int socket, std::chrono::milliseconds time) {
  setSocketOption(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, static_cast<int>(time.count()));
}

void keepBounces(int socket, int family) {
  setSocketOption(socket, IPPROTO_IP, IP_RECVERR, 1);
  if (family == AF_INET6) setSocketOption(socket, IPPROTO_IPV6, IPV6_RECVERR, 1);
}

std::optional<Bounce> takeBounce(int socket) {
  Bounce bounce;
  alignas(cmsghdr) std::array<char, 256> control{};
  msghdr message{.msg_name = &bounce.to.storage,
                 .msg_namelen = sizeof bounce.to.storage,
                 .msg_control = control.data(),
                 .msg_controllen = control.size()};
  if (recvmsg(socket, &message, MSG_ERRQUEUE) < 0) return std::nullopt;
  const cmsghdr* header = CMSG_FIRSTHDR(&message);
  if (header == nullptr) return bounce;
  sock_extended_err cause{};
  std::memcpy(&cause, CMSG_DATA(header), sizeof cause);
  if (cause.ee_origin != SO_EE_ORIGIN_LOCAL) bounce.error = static_cast<int>(cause.ee_errno);
  return bounce;
}

}  // namespace colla::server::os
