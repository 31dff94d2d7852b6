// A connected socket, plain or TLS as decided at run time, with one queue of bytes to send. What is
// added between two flushes leaves in one system call. One thread uses it: that of its io_context.
//
// It stands in for Beast over asio::ssl, which spends four times the processor time on messages that are
// due together, and three times the memory on a TLS client: see "Own code or a library" in docs/figures.md.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "server/web/http/tls.hpp"

namespace boost::asio {
class io_context;
}

namespace colla::server::web {

class BufferedSocket : public std::enable_shared_from_this<BufferedSocket> {
 public:
  // Never called from within the function that was given it. `error` is 0, an errno, or endOfStream.
  using Done = std::function<void(int error, std::size_t bytes)>;
  static constexpr int endOfStream = -1;
  // The most that one system call or TLS record carries.
  static constexpr std::size_t batchBytes = 16 << 10;

  // Takes over the socket.
  BufferedSocket(boost::asio::io_context& context, int socket);
  ~BufferedSocket();

  // Speaks TLS if the peer begins with it. `context` must last until the first read is done.
  void offerTls(const TlsContext& context) { offered_ = &context; }
  // As a client of `server`.
  void startTls(const TlsContext& context, const std::string& server, Done done);
  bool isSecure() const { return tls_.has_value(); }
  // An error in words.
  std::string describe(int error) const;

  // One at a time.
  void read(std::span<char> buffer, Done done);

  // Copies `bytes`.
  void add(std::string_view bytes);
  // Refers to `bytes`, which `owner` keeps alive, or which are static if it is null.
  void addShared(std::string_view bytes, std::shared_ptr<const std::string> owner);
  // Sends as much as the socket takes, and the rest when it can.
  void flush();
  // Flushes, and tells when all has gone or never can.
  void whenSent(Done done);
  // Sends what is queued, ends the stream, and waits a short while for the peer to end it too. Closing
  // with input unread would reset the connection, and the peer could lose our last words.
  void finish(Done done);
  // At once. What waits is told ECANCELED.
  void close();

  std::size_t queued() const { return out_.size() - sent_ + plain_.size() + pieceBytes_; }
  std::size_t sentInAll() const { return sentInAll_; }
  // The memory that it keeps from being freed, in bytes.
  std::size_t held() const;
  // After a failed send, or once finishing, what is added is discarded.
  bool takesOutput() const { return writeError_ == 0 && !finishing_; }

  boost::asio::io_context& context() { return context_; }

 private:
  struct Io;
  struct Piece {
    std::string_view bytes;
    std::shared_ptr<const std::string> owner;
  };

  void post(Done& done, int error, std::size_t bytes = 0);
  void continueRead();
  void awaitInput();
  bool refill();
  void onSent();
  void discardInput();

  boost::asio::io_context& context_;
  std::unique_ptr<Io> io_;
  const TlsContext* offered_ = nullptr;
  std::optional<TlsSession> tls_;

  std::span<char> readBuffer_;
  Done reader_;
  bool awaitsInput_ = false;

  // In the order of sending: out_ is as it goes on the socket, and plain_ is the next batch.
  std::string out_;
  std::size_t sent_ = 0;
  std::string plain_;
  std::deque<Piece> pieces_;
  std::size_t pieceBytes_ = 0;
  std::size_t sentInAll_ = 0;
  std::vector<Done> writers_;
  bool awaitsRoom_ = false;
  int writeError_ = 0;

  std::vector<Done> finishers_;
  bool finishing_ = false;
  bool ended_ = false;  // TLS's last record is made
};

}  // namespace colla::server::web
