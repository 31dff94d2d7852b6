#include "server/web/http/buffered_socket.hpp"

#include <sys/socket.h>

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <algorithm>
#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

#include "server/support/descriptor.hpp"

namespace colla::server::web {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

// How long a finishing socket waits for its peer.
constexpr std::chrono::seconds lingerTime{5};
// An idle socket gives back a buffer that grew past this.
constexpr std::size_t keptBytes = 2048;
// What OpenSSL holds for a connection, roughly.
constexpr std::size_t tlsBytes = 16 << 10;
// The first byte of a TLS handshake, with which no HTTP request begins.
constexpr char handshakeRecord = 0x16;

bool wouldBlock() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

struct BufferedSocket::Io {
  Io(asio::io_context& context, int number) : socket(context, number), linger(context) {}

  asio::posix::stream_descriptor socket;
  asio::steady_timer linger;
};

BufferedSocket::BufferedSocket(asio::io_context& context, int socket)
    : context_(context), io_(std::make_unique<Io>(context, socket)) {}

BufferedSocket::~BufferedSocket() = default;

void BufferedSocket::startTls(const TlsContext& context, const std::string& server, Done done) {
  tls_.emplace(context, server);
  read({}, std::move(done));
}

std::string BufferedSocket::describe(int error) const {
  if (error == endOfStream) return "it closed the connection";
  return tls_ && tls_->state() == TlsSession::State::failed ? tls_->problem() : systemProblem(error);
}

void BufferedSocket::post(Done& done, int error, std::size_t bytes) {
  if (!done) return;
  asio::post(context_, [done = std::exchange(done, nullptr), error, bytes] { done(error, bytes); });
}

void BufferedSocket::read(std::span<char> buffer, Done done) {
  readBuffer_ = buffer;
  reader_ = std::move(done);
  if (!io_->socket.is_open()) return post(reader_, ECANCELED);
  if (!finishing_) continueRead();
}

void BufferedSocket::continueRead() {
  for (bool received = false;; received = true) {
    if (tls_) {
      const std::size_t count = tls_->read(readBuffer_);
      tls_->takeOutput(out_);
      flush();
      if (count > 0) return post(reader_, 0, count);
      if (tls_->state() == TlsSession::State::ended) return post(reader_, endOfStream);
      if (tls_->state() == TlsSession::State::failed) return post(reader_, EPROTO);
      if (readBuffer_.empty() && tls_->established()) return post(reader_, 0);
    } else if (readBuffer_.empty()) {
      return post(reader_, 0);
    }
    // Records that carry no data must not keep the thread from other connections.
    if (received) return awaitInput();
    std::array<char, batchBytes> cipher;
    const std::span<char> into = tls_ ? cipher : readBuffer_;
    const ssize_t count = recv(io_->socket.native_handle(), into.data(), into.size(), MSG_DONTWAIT);
    if (count < 0 && wouldBlock()) return awaitInput();
    if (count <= 0) return post(reader_, count == 0 ? endOfStream : errno);
    if (const TlsContext* offered = std::exchange(offered_, nullptr); offered && into[0] == handshakeRecord)
      tls_.emplace(*offered);
    if (!tls_) return post(reader_, 0, count);
    tls_->receive({into.data(), static_cast<std::size_t>(count)});
  }
}

void BufferedSocket::awaitInput() {
  if (std::exchange(awaitsInput_, true)) return;
  io_->socket.async_wait(asio::posix::descriptor_base::wait_read, [self = shared_from_this()](error_code) {
    self->awaitsInput_ = false;
    if (!self->io_->socket.is_open()) return;
    self->finishing_ ? self->discardInput() : self->continueRead();
  });
}

void BufferedSocket::add(std::string_view bytes) {
  if (!takesOutput()) return;
  if (pieces_.empty() && plain_.size() + bytes.size() <= batchBytes) return void(plain_ += bytes);
  const auto copy = std::make_shared<const std::string>(bytes);
  addShared(*copy, copy);
}

void BufferedSocket::addShared(std::string_view bytes, std::shared_ptr<const std::string> owner) {
  if (!takesOutput() || bytes.empty()) return;
  if (pieces_.empty() && plain_.size() + bytes.size() <= batchBytes) return void(plain_ += bytes);
  pieceBytes_ += bytes.size();
  pieces_.push_back({bytes, std::move(owner)});
}

// Puts the next batch into out_, if there is one.
bool BufferedSocket::refill() {
  out_.clear();
  sent_ = 0;
  while (!pieces_.empty() && plain_.size() < batchBytes) {
    std::string_view& bytes = pieces_.front().bytes;
    const std::size_t count = std::min(bytes.size(), batchBytes - plain_.size());
    plain_ += bytes.substr(0, count);
    bytes.remove_prefix(count);
    pieceBytes_ -= count;
    if (bytes.empty()) pieces_.pop_front();
  }
  if (tls_) {
    if (!plain_.empty()) tls_->write(plain_);
    if (finishing_ && pieces_.empty() && !std::exchange(ended_, true)) tls_->end();
    tls_->takeOutput(out_);
  } else {
    out_.swap(plain_);
  }
  plain_.clear();
  return !out_.empty() || !pieces_.empty();
}

void BufferedSocket::flush() {
  if (awaitsRoom_) return;
  while (writeError_ == 0 && (sent_ < out_.size() || refill())) {
    const ssize_t count = send(io_->socket.native_handle(), out_.data() + sent_, out_.size() - sent_,
                               MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count >= 0) {
      sent_ += count;
      sentInAll_ += count;
    } else if (!wouldBlock()) {
      writeError_ = errno;
    } else {
      awaitsRoom_ = true;
      return io_->socket.async_wait(asio::posix::descriptor_base::wait_write,
                                    [self = shared_from_this()](error_code) {
                                      self->awaitsRoom_ = false;
                                      self->flush();
                                    });
    }
  }
  onSent();
}

void BufferedSocket::onSent() {
  for (std::string* buffer : {&out_, &plain_}) {
    buffer->clear();
    if (buffer->capacity() > keptBytes) buffer->shrink_to_fit();
  }
  pieces_.clear();
  sent_ = pieceBytes_ = 0;
  for (Done& writer : writers_) post(writer, writeError_);
  writers_.clear();
  if (finishing_ && io_->socket.is_open()) shutdown(io_->socket.native_handle(), SHUT_WR);
}

void BufferedSocket::whenSent(Done done) {
  writers_.push_back(std::move(done));
  flush();
}

void BufferedSocket::finish(Done done) {
  if (!io_->socket.is_open()) return post(done, 0);
  finishers_.push_back(std::move(done));
  if (std::exchange(finishing_, true)) return;
  io_->linger.expires_after(lingerTime);
  io_->linger.async_wait([self = shared_from_this()](error_code) { self->close(); });
  flush();
  discardInput();
}

void BufferedSocket::discardInput() {
  std::array<char, batchBytes> unwanted;
  const ssize_t count = recv(io_->socket.native_handle(), unwanted.data(), unwanted.size(), MSG_DONTWAIT);
  if (count > 0 || (count < 0 && wouldBlock())) return awaitInput();
  // A peer that has ended its own stream may still be reading ours.
  whenSent([self = shared_from_this()](int, std::size_t) { self->close(); });
}

void BufferedSocket::close() {
  if (!io_->socket.is_open()) return;
  error_code ignored;
  io_->socket.close(ignored);
  io_->linger.cancel();
  writeError_ = ECANCELED;
  onSent();
  for (Done& finisher : finishers_) post(finisher, 0);
  post(reader_, ECANCELED);
}

std::size_t BufferedSocket::held() const {
  std::size_t bytes = out_.capacity() + plain_.capacity() + (tls_ ? tlsBytes : 0);
  for (const Piece& piece : pieces_) bytes += piece.owner.use_count() == 1 ? piece.owner->size() : 0;
  return bytes;
}

}  // namespace colla::server::web
