#include "server/net/web_server.hpp"

#include <netinet/tcp.h>

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
#include <future>
#include <set>

#include "server/net/gate.hpp"
#include "server/net/site.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/support/log.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::net {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using api::Encoding;
using boost::system::error_code;
using Tcp = asio::ip::tcp;
using Socket = asio::basic_stream_socket<Tcp, asio::io_context::executor_type>;

// For one HTTP request and its response, or for the upgrade.
constexpr Seconds httpTimeout{30};
constexpr Seconds closeTimeout{1};
// After a failed accept, such as when descriptors have run out.
constexpr Seconds acceptRetry{0.1};
// Unsent bytes that the kernel may hold. Fewer leave more in our queue, where they coalesce.
constexpr int unsentBytes = 64 << 10;
// A read buffer that grew past this for an upload is given back.
constexpr std::size_t keptBufferBytes = 256 << 10;
// Cookies that other programs on localhost have set come along with each request.
constexpr std::uint32_t headerBytes = 32 << 10;
constexpr const char* contentPolicy =
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval' blob:; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; media-src 'self' blob:; connect-src 'self' ws: wss:; "
    "frame-ancestors 'self'";

class Connection;

}  // namespace

struct WebServer::State {
  State(const FrontOptions& options, const api::Context& shared)
      : context(shared),
        webFolder(options.webFolder),
        acceptor(shared.network.context()),
        retry(shared.network) {}

  void accept();
  void forget(const std::shared_ptr<Connection>& connection);

  api::Context context;
  HubChooser chooser;
  std::optional<std::string> webFolder;
  std::optional<Gate> gate;
  asio::basic_socket_acceptor<Tcp, asio::io_context::executor_type> acceptor;
  Tcp::endpoint address;
  Timer retry;
  std::set<std::shared_ptr<Connection>> connections;
  std::optional<std::promise<void>> emptied;  // set once the server is closing
};

namespace {

void tune(Socket& socket) {
  const auto set = [&socket](int level, int name, int value) {
    setsockopt(socket.native_handle(), level, name, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(IPPROTO_TCP, TCP_NOTSENT_LOWAT, unsentBytes);
  // The kernel finds a vanished peer in about a minute. Pings would also drop a simple client that
  // only ever writes, and so never answers them.
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 30);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 10);
  set(IPPROTO_TCP, TCP_KEEPCNT, 3);
}

// One socket: HTTP requests and then, after an upgrade, a session with one write in flight.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(WebServer::State& server, Socket socket)
      : server_(server), stream_(std::move(socket)), deadline_(server.context.network) {
    error_code ignored;
    const Tcp::endpoint remote = stream_.next_layer().remote_endpoint(ignored);
    peer_ = toText(Endpoint{remote.address().to_string(), remote.port()});
    tune(stream_.next_layer());
  }

  void readRequest() {
    deadline_.at(serverTime() + httpTimeout, [this] { drop(); });
    parser_.emplace();
    parser_->header_limit(headerBytes);
    http::async_read(stream_.next_layer(), buffer_, *parser_, handler(&Connection::onRequest));
  }

  void shutDown() {
    if (!session_) return drop();
    leaving_ = true;
    wake();
  }

  void drop() {
    if (std::exchange(dropped_, true)) return;
    const auto self = shared_from_this();
    deadline_.cancel();
    if (session_) session_->close();
    error_code ignored;
    stream_.next_layer().close(ignored);
    server_.forget(self);
  }

 private:
  // One handler type for every operation keeps Beast's templates to one instance each.
  struct Handler {
    std::shared_ptr<Connection> self;
    void (Connection::*step)(error_code);

    void operator()(error_code error, std::size_t /*bytes*/ = 0) const {
      if (!self->dropped_) ((*self).*step)(error);
    }
  };
  Handler handler(void (Connection::*step)(error_code)) { return {shared_from_this(), step}; }

  void onRequest(error_code error) {
    if (error) {
      const bool garbled = error.category() == make_error_code(http::error::bad_method).category() &&
                           error != http::error::end_of_stream && error != http::error::partial_message;
      return garbled ? refuse(http::status::bad_request,
                              "not a request that this server reads: " + error.message())
                     : drop();
    }
    const auto& request = parser_->get();
    const std::string target(request.target());
    const std::string path = target.substr(0, target.find('?'));
    std::optional<std::string> origin;
    if (request.count(http::field::origin) != 0) origin = std::string(request[http::field::origin]);
    if (const auto refusal = server_.gate->refusal(std::string(request[http::field::host]), origin)) {
      log::warning(peer_ + " was refused: " + *refusal);
      return refuse(http::status::forbidden, *refusal);
    }
    if (request.method() != http::verb::get && request.method() != http::verb::head) {
      return refuse(http::status::method_not_allowed, "only GET and HEAD are served");
    }
    if (server_.connections.size() > limits::connections) {
      return refuse(http::status::service_unavailable, "the server has all the clients that it can take");
    }
    if (path == "/ws") return upgrade();
    if (path == "/healthz") return respond(http::status::ok, {"text/plain", "ok\n"});
    if (path == "/metrics") {
      return respond(http::status::ok,
                     {"text/plain; version=0.0.4", server_.context.hub.metrics() + metrics::print()});
    }
    std::optional<Page> page = findPage(path, server_.webFolder);
    page ? respond(http::status::ok, std::move(*page)) : refuse(http::status::not_found, "no such page");
  }

  void refuse(http::status status, const std::string& text) {
    respond(status, {"text/plain; charset=utf-8", text + "\n"});
  }

  void respond(http::status status, Page page) {
    response_ = {status, 11};
    response_.keep_alive(status == http::status::ok && parser_->get().keep_alive());
    response_.set(http::field::content_type, std::string(page.type));
    response_.set(http::field::cache_control, "no-cache");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Content-Security-Policy", contentPolicy);
    if (status == http::status::method_not_allowed) response_.set(http::field::allow, "GET, HEAD");
    response_.content_length(page.body.size());
    if (parser_->get().method() != http::verb::head) response_.body() = std::move(page.body);
    http::async_write(stream_.next_layer(), response_, handler(&Connection::onResponded));
  }

  void onResponded(error_code error) {
    response_.body() = std::string();
    error || !response_.keep_alive() ? drop() : readRequest();
  }

  void upgrade() {
    const auto& request = parser_->get();
    if (!websocket::is_upgrade(request)) return refuse(http::status::upgrade_required, "/ws is a WebSocket");
    const auto offered = request[http::field::sec_websocket_protocol];
    std::string chosen;
    for (const auto& token : http::token_list(offered)) {
      const std::string name(token);
      if (chosen.empty() && (name == api::binarySubprotocol || name == api::jsonSubprotocol)) chosen = name;
    }
    if (chosen.empty() && !offered.empty()) {
      return refuse(http::status::bad_request, "the subprotocols are " + std::string(api::binarySubprotocol) +
                                                   " and " + std::string(api::jsonSubprotocol));
    }
    stream_.binary(chosen == api::binarySubprotocol);
    stream_.auto_fragment(false);
    stream_.read_message_max(limits::messageBytes);
    stream_.set_option(websocket::stream_base::decorator([chosen](websocket::response_type& response) {
      response.set(http::field::server, "colla");
      if (!chosen.empty()) response.set(http::field::sec_websocket_protocol, chosen);
    }));
    stream_.async_accept(request, handler(&Connection::onUpgraded));
  }

  void onUpgraded(error_code error) {
    if (error) return drop();
    deadline_.cancel();
    parser_.reset();
    buffer_.clear();
    session_ = std::make_shared<api::Session>(server_.context,
                                              stream_.binary() ? Encoding::binary : Encoding::json, peer_);
    session_->open([this] { wake(); });
  }

  void wake() {
    if (std::exchange(awake_, true)) return;
    server_.context.network.post([self = shared_from_this()] {
      self->awake_ = false;
      if (!self->dropped_) self->pump();
    });
  }

  void pump() {
    if (closing_) return;
    if (!writing_ && !unwritable_) {
      writing_ = session_->take();
      if (writing_) stream_.async_write(asio::buffer(*writing_), handler(&Connection::onWritten));
    }
    // With nobody to read the answers, they must not hold up the requests that are still to be read.
    while (unwritable_ && session_->take()) continue;
    if (leaving_ && !writing_) {
      closing_ = true;
      return stream_.async_close(websocket::close_code::going_away, handler(&Connection::onClosed));
    }
    if (!reading_ && !leaving_ && session_->mayReceive()) {
      reading_ = true;
      stream_.async_read(buffer_, handler(&Connection::onRead));
    }
  }

  void onWritten(error_code error) {
    writing_.reset();
    unwritable_ = error.failed();
    pump();
  }

  void onRead(error_code error) {
    reading_ = false;
    if (error) {
      if (error == websocket::condition::protocol_violation || error == websocket::error::message_too_big) {
        log::warning("client " + peer_ + " was dropped: " + error.message());
      }
      return drop();
    }
    const std::string_view frame(static_cast<const char*>(buffer_.data().data()), buffer_.size());
    if (!leaving_)
      session_->receive(frame, stream_.got_binary() && stream_.binary() ? Encoding::binary : Encoding::json);
    buffer_.clear();
    if (buffer_.capacity() > keptBufferBytes) buffer_.shrink_to_fit();
    pump();
  }

  void onClosed(error_code /*error*/) { drop(); }

  WebServer::State& server_;
  websocket::stream<Socket, false> stream_;
  Timer deadline_;
  std::string peer_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::empty_body>> parser_;
  http::response<http::string_body> response_;
  std::shared_ptr<api::Session> session_;
  api::Frame writing_;
  bool reading_ = false;
  bool unwritable_ = false;
  bool awake_ = false;    // a pump is posted
  bool leaving_ = false;  // close once the queue is empty
  bool closing_ = false;
  bool dropped_ = false;
};

}  // namespace

void WebServer::State::accept() {
  acceptor.async_accept([this](error_code error, Socket socket) {
    if (!acceptor.is_open()) return;
    if (error) {
      log::warning("cannot accept a client: " + error.message());
      return retry.at(serverTime() + acceptRetry, [this] { accept(); });
    }
    accept();
    (*connections.insert(std::make_shared<Connection>(*this, std::move(socket))).first)->readRequest();
  });
}

void WebServer::State::forget(const std::shared_ptr<Connection>& connection) {
  connections.erase(connection);
  if (emptied && connections.empty()) emptied->set_value();
}

WebServer::WebServer(const FrontOptions& options, const api::Context& context)
    : state_(std::make_unique<State>(options, context)) {
  const std::string prefix = "cannot listen on " + toText(options.address) + ": ";
  error_code error;
  const std::string& host = options.address.host;
  const Tcp::endpoint wanted(asio::ip::make_address(host == "localhost" ? "127.0.0.1" : host, error),
                             options.address.port);
  if (error) throw Failure(Failure::Kind::badArgument, prefix + "--host takes an address, such as 0.0.0.0");
  state_->gate.emplace(wanted.address().is_loopback(), options.allowedOrigins);

  auto& acceptor = state_->acceptor;
  acceptor.open(wanted.protocol(), error);
  if (!error) acceptor.set_option(asio::socket_base::reuse_address(true), error);
  if (!error) acceptor.bind(wanted, error);
  if (!error) acceptor.listen(asio::socket_base::max_listen_connections, error);
  if (error == asio::error::address_in_use) {
    throw Failure(Failure::Kind::unavailable, prefix + "the port is in use; choose another with --port");
  }
  if (error) throw Failure(Failure::Kind::unavailable, prefix + systemProblem(error.value()));
  state_->address = acceptor.local_endpoint();
}

WebServer::~WebServer() {
  while (!state_->connections.empty()) (*state_->connections.begin())->drop();
}

std::string WebServer::url() const {
  // "Any address" is nothing that a browser can open.
  const asio::ip::address address = state_->address.address();
  const std::string host = !address.is_unspecified() ? address.to_string()
                           : address.is_v4()         ? "127.0.0.1"
                                                     : "::1";
  return "http://" + toText(Endpoint{host, state_->address.port()});
}

bool WebServer::onLoopback() const { return state_->address.address().is_loopback(); }

void WebServer::chooseHub(HubChooser chooser) {
  state_->chooser = std::move(chooser);
  state_->context.inHub = true;
}

void WebServer::start() {
  state_->context.network.post([this] { state_->accept(); });
}

void WebServer::close() {
  std::future<void> emptied;
  state_->context.network.await([&] {
    state_->acceptor.close();
    if (state_->connections.empty()) return;
    emptied = state_->emptied.emplace().get_future();
    for (const auto& connection : std::set(state_->connections)) connection->shutDown();
  });
  if (emptied.valid()) emptied.wait_for(closeTimeout);
}

}  // namespace colla::server::net
