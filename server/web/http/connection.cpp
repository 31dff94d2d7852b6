// Beast reads the requests and the frames, and answers the upgrade, pings and the client's close. All
// else is put on the socket from here: Beast would send each message by itself, and its own closing
// handshake has no time limit and must not meet the client's.
#include "server/web/http/connection.hpp"

#include <array>

#include "server/codec/convert.hpp"
#include "server/support/console_messages.hpp"
#include "server/web/http/beast_stream.hpp"

namespace colla::server::web {
namespace {

namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using boost::system::error_code;
using codec::Encoding;
using Notice = ClientWarnings::Kind;

// Without progress for this long, a client is said to have stopped reading.
constexpr Seconds stallTime{3};
// And a page is given up.
constexpr Seconds pageStallTime{30};
// A read buffer that grew past this for an upload is given back.
constexpr std::size_t keptBufferBytes = 16 << 10;
// Cookies that other programs on localhost have set come along with each request.
constexpr std::uint32_t headerBytes = 32 << 10;
// What a control frame holds, less its code and room to mend a character that is cut.
constexpr std::size_t longestReason = 116;

enum class Opcode { text = 1, binary = 2, close = 8 };

void addFrameHead(BufferedSocket& socket, Opcode opcode, std::size_t size) {
  const int lengthBytes = size < 126 ? 0 : size <= 0xFFFF ? 2 : 8;
  std::array<char, 10> head{static_cast<char>(0x80 | static_cast<int>(opcode)),
                            static_cast<char>(lengthBytes == 0   ? size
                                              : lengthBytes == 2 ? 126
                                                                 : 127)};
  for (int index = 0; index < lengthBytes; ++index)
    head[2 + index] = static_cast<char>(size >> 8 * (lengthBytes - 1 - index));
  socket.add({head.data(), static_cast<std::size_t>(2 + lengthBytes)});
}

class WebConnection final : public Connection, public std::enable_shared_from_this<WebConnection> {
 public:
  WebConnection(ConnectionSet& connections, int socket, std::string peer)
      : connections_(connections),
        id_(connections.lastId),
        peer_(std::move(peer)),
        socket_(std::make_shared<BufferedSocket>(connections.network.context(), socket)),
        stream_(socket_) {
    if (connections.tls) socket_->offerTls(*connections.tls);
  }

  void readRequest() {
    deadline_ = serverTime() + connections_.handshakeTime;
    parser_.emplace();
    parser_->header_limit(headerBytes);
    http::async_read(stream_.next_layer(), buffer_, *parser_, handler(&WebConnection::onRequest));
  }

  void pump() override {
    awake_ = false;
    if (!session_) return;
    if (session_->isBehind() && !wasBehind_)
      notice(Notice::slow, "reads too slowly; it will get a new snapshot");
    wasBehind_ = session_->isBehind();
    const bool allSent = !sending_ && send();
    if (leaving_ && allSent) return close(CloseCode::shuttingDown, "");
    if (!reading_ && !leaving_ && session_->mayReceive()) {
      reading_ = true;
      stream_.async_read(buffer_, handler(&WebConnection::onRead));
    }
    recount();
  }

  void review(Seconds now) override {
    if (dropped_) return;
    if (socket_->queued() == 0 || std::exchange(sentBefore_, socket_->sentInAll()) != socket_->sentInAll()) {
      progressTime_ = now;
      stalled_ = false;
    }
    if (session_) {
      session_->context().broadcaster.flush(now);
      if (now - progressTime_ > stallTime && !std::exchange(stalled_, true))
        notice(Notice::slow, "has stopped reading");
    } else if (now - progressTime_ > pageStallTime) {
      return drop();
    }
    if (deadline_ && now > *deadline_) {
      deadline_.reset();
      // A browser opens connections that it may never use, and must not find an answer waiting there.
      const bool begun = parser_ && !parser_->is_done() && parser_->got_some();
      if (!begun) return drop();
      respond(refusal(408, "the request took too long to arrive; see --handshake-timeout"));
    }
    recount();
  }

  void checkToken(const access::Authenticator& authenticator) override {
    if (!admission_ || authenticator.honours(admission_->secret, admission_->pass)) return;
    admission_->closing = CloseCode::needsToken;
    admission_->reason = "the token was revoked";
    if (!session_) return;
    console::info(session_->peer() + " is closed: its token was revoked");
    send();
    close(CloseCode::needsToken, "the token was revoked");
  }

  void shutDown() override {
    if (!session_) return drop();
    leaving_ = true;
    wake();
  }

  void evict() override {
    notice(Notice::dropped, "was dropped: viewers together have left too much unread");
    // A close frame would wait behind what is to be freed.
    drop();
  }

  void drop() override {
    if (std::exchange(dropped_, true)) return;
    const auto self = shared_from_this();
    endSession();
    socket_->close();
    connections_.untrustedBytes -= std::exchange(counted, 0);
    connections_.forget(id_);
  }

 private:
  // One handler type for every operation keeps Beast's templates to one instance each.
  struct Handler {
    std::shared_ptr<WebConnection> self;
    void (WebConnection::*step)(error_code);

    void operator()(error_code error, std::size_t /*bytes*/ = 0) const {
      if (self->dropped_) return;
      try {
        ((*self).*step)(error);
      } catch (const std::exception& fault) {
        // With no operation left to wake it, it would stay for ever.
        self->notice(Notice::dropped, std::string("was dropped: ") + fault.what());
        self->drop();
      }
    }
  };
  Handler handler(void (WebConnection::*step)(error_code)) { return {shared_from_this(), step}; }
  BufferedSocket::Done then(void (WebConnection::*step)(error_code)) {
    return [next = handler(step)](int error, std::size_t) { next(BeastStream::toCode(error)); };
  }

  void notice(Notice kind, const std::string& text) {
    connections_.warnings.add(kind, (session_ ? session_->peer() : peer_) + " " + text, serverTime());
  }

  HttpRequest summarise() {
    const auto& request = parser_->get();
    HttpRequest summary{.method = std::string(request.method_string()),
                        .target = std::string(request.target()),
                        .host = std::string(request[http::field::host]),
                        .authorization = std::string(request[http::field::authorization]),
                        .ifNoneMatch = std::string(request[http::field::if_none_match]),
                        .isUpgrade = websocket::is_upgrade(request),
                        .secure = socket_->isSecure()};
    if (request.count(http::field::origin) != 0) summary.origin = std::string(request[http::field::origin]);
    // The header may come more than once.
    const auto lines = request.equal_range(http::field::sec_websocket_protocol);
    for (auto line = lines.first; line != lines.second; ++line) {
      for (const auto& name : http::token_list(line->value())) summary.subprotocols.emplace_back(name);
    }
    return summary;
  }

  void onRequest(error_code error) {
    if (!socket_->takesOutput()) return finish();
    deadline_.reset();
    if (error) {
      const bool garbled = error.category() == make_error_code(http::error::bad_method).category() &&
                           error != http::error::end_of_stream && error != http::error::partial_message;
      if (!garbled) return drop();
      return respond(refusal(400, "not a request that this server reads: " + error.message()));
    }
    auto verdict =
        connections_.router.judge(summarise(), connections_.all.size() - connections_.strangers.size());
    if (const auto* reply = std::get_if<HttpReply>(&verdict)) return respond(*reply);
    upgrade(std::get<Admission>(std::move(verdict)));
  }

  void respond(const HttpReply& reply) {
    const std::string_view body = reply.page.body;
    if (reply.noteworthy)
      notice(Notice::refused, "was refused: " + std::string(body.substr(0, body.size() - 1)));
    const auto status = static_cast<http::status>(reply.status);
    const bool cached = status == http::status::not_modified;
    const bool keepAlive = (status == http::status::ok || cached) && parser_->get().keep_alive();
    socket_->add(headOf(reply, std::string(http::obsolete_reason(status)), keepAlive));
    if (!cached && parser_->get().method() != http::verb::head) socket_->addShared(body, reply.page.owner);
    socket_->whenSent(then(keepAlive ? &WebConnection::onResponded : &WebConnection::onLastResponse));
    if (status == http::status::request_timeout) finish();
    recount();
  }

  void onResponded(error_code error) { error ? drop() : readRequest(); }
  void onLastResponse(error_code /*error*/) { finish(); }

  void upgrade(Admission admission) {
    deadline_ = serverTime() + connections_.handshakeTime;
    if (admission.closing == CloseCode::needsToken)
      notice(Notice::refused, "was refused: " + admission.reason);
    if (!admission.closing) connections_.strangers.erase(id_);
    binary_ = admission.subprotocol == codec::binarySubprotocol;
    stream_.set_option(websocket::stream_base::decorator(
        [chosen = admission.subprotocol](websocket::response_type& response) {
          response.set(http::field::server, "colla");
          if (!chosen.empty()) response.set(http::field::sec_websocket_protocol, chosen);
        }));
    admission_.emplace(std::move(admission));
    stream_.async_accept(parser_->get(), handler(&WebConnection::onUpgraded));
  }

  void onUpgraded(error_code error) {
    if (error || !admission_) {
      if (error.category() == boost::system::system_category())
        connections_.warnings.add(Notice::vanished, peer_, serverTime());
      return drop();
    }
    deadline_.reset();
    parser_.reset();
    buffer_.clear();
    buffer_.shrink_to_fit();
    if (admission_->closing) return close(*admission_->closing, admission_->reason);
    session_ = std::make_shared<Session>(admission_->context, binary_ ? Encoding::binary : Encoding::json,
                                         peer_, admission_->pass);
    stream_.read_message_max(session_->largestMessage());
    session_->open([this] { wake(); });
  }

  void wake() {
    if (!std::exchange(awake_, true)) connections_.wake(shared_from_this());
  }

  // Sends one batch. Whether that was all.
  bool send() {
    // No data may follow a close frame of Beast's. With nobody to read them, answers are still taken, or
    // they would hold up the requests that are yet to be read.
    const bool wanted = stream_.is_open() && socket_->takesOutput();
    bool more = true;
    while (more && (!wanted || socket_->queued() < BufferedSocket::batchBytes)) {
      const codec::SplitFrame split = session_->takeSplitFrame();
      more = static_cast<bool>(split);
      if (!more || !wanted) continue;
      addFrameHead(*socket_, binary_ ? Opcode::binary : Opcode::text, split.size());
      if (split.own) socket_->addShared(*split.own, split.own);
      if (split.shared) socket_->addShared(*split.shared, split.shared);
    }
    socket_->flush();
    if (!more && socket_->queued() == 0) return true;
    // Updates wait in the session meanwhile, where newer ones replace them.
    sending_ = true;
    socket_->whenSent(then(&WebConnection::onSent));
    return false;
  }

  void onSent(error_code /*error*/) {
    sending_ = false;
    pump();
  }

  void onRead(error_code error) {
    reading_ = false;
    if (!session_) return;
    if (error == websocket::error::message_too_big) {
      notice(Notice::dropped, "was dropped: its message had more than " +
                                  std::to_string(session_->largestMessage()) + " bytes");
    } else if (error == websocket::condition::protocol_violation) {
      notice(Notice::dropped, "was dropped: " + error.message());
    } else if (error && error != websocket::error::closed) {
      connections_.warnings.add(Notice::vanished, session_->peer(), serverTime());
    }
    if (error) return drop();
    const std::string_view frame(static_cast<const char*>(buffer_.data().data()), buffer_.size());
    if (!leaving_)
      session_->receive(frame, stream_.got_binary() && binary_ ? Encoding::binary : Encoding::json);
    buffer_.clear();
    if (buffer_.capacity() > keptBufferBytes) buffer_.shrink_to_fit();
    pump();
  }

  void close(CloseCode code, const std::string& reason) {
    if (stream_.is_open()) {
      const int number = static_cast<int>(code);
      const std::string body = std::string{static_cast<char>(number >> 8), static_cast<char>(number)} +
                               codec::validText(codec::validText(reason).substr(0, longestReason));
      addFrameHead(*socket_, Opcode::close, body.size());
      socket_->add(body);
    }
    endSession();
    connections_.strangers.insert(id_);
    finish();
  }

  void endSession() {
    if (session_) std::exchange(session_, nullptr)->close();
    admission_.reset();
  }

  void finish() { socket_->finish(then(&WebConnection::onFinished)); }
  void onFinished(error_code /*error*/) { drop(); }

  // A header of many short lines takes ten times its size once it is read.
  std::size_t headerMemory() const {
    std::size_t bytes = 0;
    if (!parser_) return bytes;
    for (const auto& line : parser_->get())
      bytes += sizeof line + line.name_string().size() + line.value().size();
    return bytes;
  }

  void recount() {
    if (dropped_) return;
    const bool trusted = session_ && session_->pass().role != access::Role::viewer;
    const std::size_t held =
        trusted ? 0 : socket_->held() + buffer_.capacity() + (session_ ? session_->held() : headerMemory());
    connections_.untrustedBytes += held - std::exchange(counted, held);
    connections_.keepToBudget();
  }

  ConnectionSet& connections_;
  const std::uint64_t id_;
  const std::string peer_;
  const std::shared_ptr<BufferedSocket> socket_;
  WebSocket stream_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::empty_body>> parser_;
  std::optional<Seconds> deadline_;  // for a request or the upgrade
  std::optional<Admission> admission_;
  std::shared_ptr<Session> session_;
  std::size_t sentBefore_ = 0;
  Seconds progressTime_ = serverTime();
  bool binary_ = false;
  bool reading_ = false;
  bool sending_ = false;  // a batch waits on the socket
  bool awake_ = false;    // a pump is due
  bool wasBehind_ = false;
  bool stalled_ = false;
  bool leaving_ = false;  // close once the queue is empty
  bool dropped_ = false;
};

}  // namespace

void openConnection(ConnectionSet& connections, int socket, std::string peer) {
  ++connections.lastId;
  const auto connection = std::make_shared<WebConnection>(connections, socket, std::move(peer));
  connections.all.emplace(connections.lastId, connection);
  connections.strangers.insert(connections.lastId);
  connection->readRequest();
}

}  // namespace colla::server::web
