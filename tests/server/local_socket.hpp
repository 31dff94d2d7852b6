#pragma once

#include <netinet/in.h>
#include <poll.h>

#include <stdexcept>
#include <string>

#include "server/io/osc/packets.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/socket_address.hpp"

namespace colla::test {

// A socket on a free port of the loopback address.
class LocalSocket {
 public:
  explicit LocalSocket(int type = SOCK_DGRAM) : socket_(socket(AF_INET, type | SOCK_CLOEXEC, 0)) {
    const server::SocketAddress any = address(0);
    sockaddr_in bound{};
    socklen_t size = sizeof bound;
    if (bind(socket_.get(), any.get(), any.size) != 0 ||
        getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
      throw std::runtime_error("cannot bind a socket");
    }
    port_ = ntohs(bound.sin_port);
  }

  static server::SocketAddress address(int port) {
    return server::literalAddress({"127.0.0.1", port}).value();
  }
  int port() const { return port_; }
  std::string endpoint() const { return "127.0.0.1:" + std::to_string(port_); }

  void connectTo(int port) const {
    if (connect(socket_.get(), address(port).get(), address(port).size) != 0)
      throw std::runtime_error("cannot connect");
  }

  void sendTo(int port, const std::string& packet) const {
    sendto(socket_.get(), packet.data(), packet.size(), MSG_NOSIGNAL, address(port).get(),
           address(port).size);
  }

  // Empty at the end of a stream.
  std::string receive() const {
    pollfd wanted{socket_.get(), POLLIN, 0};
    if (poll(&wanted, 1, 40'000) != 1) throw std::runtime_error("nothing arrived");
    std::string packet(65536, '\0');
    packet.resize(std::max<ssize_t>(recv(socket_.get(), packet.data(), packet.size(), 0), 0));
    return packet;
  }

  // As "/lamp [1,0.5]".
  std::string receiveOsc() const {
    const server::osc::Message message = server::osc::decode(receive()).at(0);
    std::string text = message.address + " ";
    engine::appendJson(text, {message.args});
    return text;
  }

 private:
  server::Descriptor socket_;
  int port_ = 0;
};

}  // namespace colla::test
