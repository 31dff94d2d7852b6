#include "server/io/osc/port.hpp"

#include <utility>

#include "server/support/failure.hpp"
#include "server/support/linux/sockets.hpp"
#include "server/support/socket_address.hpp"

namespace colla::server::osc {
namespace {

// Packets taken in one turn, so that a flood leaves the strand time for cues.
constexpr int packetsInATurn = 64;
constexpr std::size_t largestPacket = 65536;
constexpr int bufferBytes = 4 << 20;

}  // namespace

Port::Port(const Endpoint& endpoint) : number_(endpoint.port), buffer_(largestPacket, '\0') {
  const std::string prefix = "cannot listen for OSC on " + toText(endpoint) + ": ";
  const std::optional<SocketAddress> address = literalAddress(endpoint);
  if (!address || endpoint.port < 1 || endpoint.port > 65535) {
    throw Failure(Failure::Kind::badArgument,
                  prefix + "it needs a numeric address and a port from 1 to 65535");
  }
  socket_ = os::openSocket(address->family(), SOCK_DGRAM);
  if (!socket_ || bind(socket_.get(), address->get(), address->size) != 0) {
    throw Failure(Failure::Kind::unavailable,
                  prefix + (errno == EADDRINUSE ? "the port is in use" : systemProblem()));
  }
  setSocketOption(socket_.get(), SOL_SOCKET, SO_RCVBUF, bufferBytes);
}

Port::Arrivals Port::receive() {
  Arrivals arrivals;
  for (int count = 0; count < packetsInATurn; ++count) {
    const ssize_t size = recv(socket_.get(), buffer_.data(), buffer_.size(), 0);
    if (size < 0) break;
    try {
      for (Message& message : decode(std::string_view(buffer_).substr(0, size))) {
        arrivals.messages.push_back(std::move(message));
      }
      garbled_ = false;
    } catch (const Failure& failure) {
      if (std::exchange(garbled_, true)) continue;
      arrivals.problem = "a packet on port " + std::to_string(number_) + " is not OSC: " + failure.what();
    }
  }
  return arrivals;
}

}  // namespace colla::server::osc
