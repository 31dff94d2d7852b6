// A WebSocket client by hand, which can be rude, and is light enough to come in thousands.
#pragma once

#include <poll.h>
#include <sys/resource.h>

#include <array>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "server/support/descriptor.hpp"
#include "server/support/socket_address.hpp"
#include "server/web/http/tls.hpp"
#include "server/web/http/web_client.hpp"

namespace colla::test {

class RawClient {
 public:
  enum Opcode { text = 1, binary = 2, close = 8, ping = 9, pong = 10 };
  struct Frame {
    int opcode = 0;
    std::string payload;

    int closeCode() const {
      return opcode == close
                 ? static_cast<unsigned char>(payload.at(0)) << 8 | static_cast<unsigned char>(payload.at(1))
                 : 0;
    }
  };

  // Connects to the port of `url` on loopback. A small `window` fills soon.
  explicit RawClient(const std::string& url, int window = 0)
      : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    const auto address =
        server::literalAddress({"127.0.0.1", server::web::parseUrl(url).endpoint.port}).value();
    if (window != 0) setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &window, sizeof window);
    if (connect(socket_.get(), address.get(), address.size) != 0)
      throw std::runtime_error("cannot connect: " + server::systemProblem());
  }

  static void allowManyDescriptors() {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }

  // Shakes hands. All that follows is encrypted.
  void startTls(const server::web::TlsContext& context) {
    tls_ = std::make_unique<server::web::TlsSession>(context, "127.0.0.1");
    decrypt({});
    while (!tls_->established()) {
      if (!awaitInput()) throw std::runtime_error("cannot speak TLS: " + tls_->problem());
    }
  }

  void write(const std::string& bytes) const {
    if (!tls_) return transmit(bytes);
    tls_->write(bytes);
    transmitCipher();
  }

  void askUpgrade(const std::string& target = "/ws",
                  const std::string& subprotocols = "colla.v1.json") const {
    write("GET " + target +
          " HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
          "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
          "Sec-WebSocket-Protocol: " +
          subprotocols + "\r\n\r\n");
  }

  // Of an HTTP response. Empty when the connection ends first.
  std::string head() {
    while (input_.find("\r\n\r\n") == std::string::npos) {
      if (!awaitInput()) return {};
    }
    std::string lines = input_.substr(0, input_.find("\r\n\r\n") + 4);
    input_.erase(0, lines.size());
    return lines;
  }

  std::string upgrade(const std::string& target = "/ws", const std::string& subprotocols = "colla.v1.json") {
    askUpgrade(target, subprotocols);
    return head();
  }

  // With a mask of zeros.
  static std::string frameHead(Opcode opcode, std::uint64_t size) {
    const int lengthBytes = size < 126 ? 0 : size <= 0xFFFF ? 2 : 8;
    const std::uint64_t length = lengthBytes == 0 ? size : lengthBytes == 2 ? 126 : 127;
    std::string bytes{static_cast<char>(0x80 | opcode), static_cast<char>(0x80 | length)};
    for (int index = lengthBytes - 1; index >= 0; --index) bytes += static_cast<char>(size >> 8 * index);
    return bytes + std::string(4, '\0');
  }

  void send(const std::string& payload, Opcode opcode = text) const {
    write(frameHead(opcode, payload.size()) + payload);
  }

  // Takes in what has arrived. False at the end of the stream.
  bool fill() {
    std::array<char, 65536> bytes;
    const ssize_t count = recv(socket_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT);
    if (count > 0 && tls_) return decrypt({bytes.data(), static_cast<std::size_t>(count)});
    if (count > 0) input_.append(bytes.data(), count);
    return count > 0 || (count < 0 && errno == EAGAIN);
  }

  // The next whole frame of what was taken in.
  std::optional<Frame> take() {
    if (input_.size() < 2) return std::nullopt;
    std::size_t size = input_[1] & 0x7F;
    const std::size_t start = size == 126 ? 4 : size == 127 ? 10 : 2;
    if (input_.size() < start) return std::nullopt;
    if (start > 2) size = 0;
    for (std::size_t index = 2; index < start; ++index)
      size = size << 8 | static_cast<unsigned char>(input_[index]);
    if (input_.size() < start + size) return std::nullopt;
    Frame frame{input_[0] & 0x0F, input_.substr(start, size)};
    input_.erase(0, start + size);
    return frame;
  }

  // Waits for a frame. Its opcode is 0 at the end of the stream.
  Frame receive() {
    for (;;) {
      if (std::optional<Frame> frame = take()) return std::move(*frame);
      if (!awaitInput()) return {};
    }
  }

  // Reads up to the server's close frame, and gives its code, or 0 if the stream ends without one.
  int awaitClose() {
    for (;;) {
      const Frame frame = receive();
      if (frame.opcode == 0 || frame.opcode == close) return frame.closeCode();
    }
  }

  // All that comes until the stream ends.
  std::string rest() {
    while (awaitInput()) continue;
    return std::exchange(input_, {});
  }

  // Ends the connection with a reset.
  void abort() {
    const linger none{1, 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_LINGER, &none, sizeof none);
    socket_ = server::Descriptor();
  }

  int descriptor() const { return socket_.get(); }

 private:
  void transmit(const std::string& bytes) const {
    ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

  void transmitCipher() const {
    std::string cipher;
    tls_->takeOutput(cipher);
    if (!cipher.empty()) transmit(cipher);
  }

  // False once TLS has failed.
  bool decrypt(std::string_view cipher) {
    tls_->receive(cipher);
    std::array<char, 16384> plain;
    while (const std::size_t count = tls_->read(plain)) input_.append(plain.data(), count);
    transmitCipher();
    return tls_->state() != server::web::TlsSession::State::failed;
  }

  bool awaitInput() {
    pollfd wanted{socket_.get(), POLLIN, 0};
    if (poll(&wanted, 1, 40'000) != 1) throw std::runtime_error("nothing arrived");
    return fill();
  }

  server::Descriptor socket_;
  std::unique_ptr<server::web::TlsSession> tls_;
  std::string input_;
};

// One number from /metrics.
inline double readMetric(const std::string& url, const std::string& name, const std::string& token = "",
                         const std::optional<server::web::TlsContext>& tls = std::nullopt) {
  RawClient client(url);
  if (tls) client.startTls(*tls);
  client.write("GET /metrics HTTP/1.0\r\nAuthorization: Bearer " + token + "\r\n\r\n");
  const std::string text = client.rest();
  const std::size_t found = text.find("\n" + name + " ");
  if (found == std::string::npos) throw std::runtime_error("/metrics has no " + name);
  return std::stod(text.substr(found + name.size() + 2, 30));
}

}  // namespace colla::test
