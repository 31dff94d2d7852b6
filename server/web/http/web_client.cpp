#include "server/web/http/web_client.hpp"

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/buffers_to_string.hpp>

#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"
#include "server/web/http/beast_stream.hpp"
#include "server/web/http/close_codes.hpp"
#include "server/web/options.hpp"

namespace colla::server::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using boost::system::error_code;
using Tcp = asio::ip::tcp;
using Outcome = std::optional<error_code>;
using Duration = std::chrono::duration<double>;

constexpr Duration connectTimeout{10};
constexpr Duration sendTimeout{60};
constexpr int httpsPort = 443;

// Notes how an operation ended.
struct Handler {
  Outcome& outcome;
  void operator()(error_code error, std::size_t /*bytes*/ = 0) const { outcome = error; }
};

}  // namespace

ServerUrl parseUrl(const std::string& url) {
  std::string_view rest = std::string_view(url).substr(0, url.find('#'));
  const bool secure = rest.starts_with("https://") || rest.starts_with("wss://");
  for (const std::string_view scheme : {"http://", "ws://", "https://", "wss://"}) {
    if (rest.starts_with(scheme)) rest.remove_prefix(scheme.size());
  }
  const std::optional<Endpoint> endpoint =
      parseEndpoint(rest.substr(0, rest.find_first_of("/?")), secure ? httpsPort : defaultPort);
  if (!endpoint)
    throw Failure(Failure::Kind::badArgument, "\"" + url + "\" is not a URL like http://host:port");
  return {*endpoint, secure, std::string(rest.substr(std::min(rest.find('?'), rest.size())))};
}

struct WebClient::State {
  ~State() {
    if (socket) socket->close();
  }

  // Whether the operation ended in time.
  bool wait(const Outcome& outcome, Duration timeout) {
    using Clock = std::chrono::steady_clock;
    const auto end = Clock::now() + std::chrono::duration_cast<Clock::duration>(timeout);
    context.restart();
    while (!outcome && context.run_one_until(end) > 0) continue;
    return outcome.has_value();
  }

  error_code finish(Duration timeout) {
    return wait(step, timeout) ? *std::exchange(step, std::nullopt) : asio::error::timed_out;
  }

  std::string describe(const error_code& error) const {
    if (error == asio::error::eof) return "it closed the connection";
    if (error.category() != boost::system::system_category()) return error.message();
    return socket ? socket->describe(error.value()) : systemProblem(error.value());
  }

  [[noreturn]] void lost(const error_code& error) const {
    const websocket::close_reason& reason = stream->reason();
    const std::string text(reason.reason.data(), reason.reason.size());
    if (reason.code == static_cast<int>(CloseCode::needsToken))
      throw Failure(Failure::Kind::forbidden, "the server at " + url + " refuses this client: " + text);
    const std::string why = reason.code == websocket::close_code::too_big ? "the message was too large for it"
                            : text.empty()                                ? describe(error)
                                                                          : text;
    throw Failure(Failure::Kind::unavailable, "lost the server at " + url + ": " + why);
  }

  void connect(const Endpoint& endpoint) {
    Tcp::socket tcp(context);
    error_code error;
    for (const auto& entry :
         Tcp::resolver(context).resolve(endpoint.host, std::to_string(endpoint.port), error)) {
      tcp.close(error);
      tcp.async_connect(entry.endpoint(), Handler{step});
      error = finish(connectTimeout);
      if (!error || error == asio::error::timed_out) break;
    }
    if (error) {
      throw Failure(Failure::Kind::unavailable, "cannot reach a server at " + url + ": " + describe(error) +
                                                    "; is \"colla serve\" running?");
    }
    tcp.set_option(Tcp::no_delay(true), error);
    socket = std::make_shared<BufferedSocket>(context, tcp.release());
  }

  void secure(const std::string& host, const std::string& authorities) {
    socket->startTls(TlsContext::forClient(authorities), host,
                     [this](int error, std::size_t) { step = BeastStream::toCode(error); });
    if (const error_code error = finish(connectTimeout)) {
      throw Failure(Failure::Kind::unavailable,
                    "cannot speak TLS with the server at " + url + ": " + describe(error) + "; see --ca");
    }
  }

  std::string url;  // without a query or a fragment, which may hold a token
  asio::io_context context{1};
  std::shared_ptr<BufferedSocket> socket;
  std::optional<WebSocket> stream;
  boost::beast::flat_buffer buffer;
  websocket::response_type response;
  Outcome step;
  Outcome read;
  bool reading = false;  // a read that timed out stays pending
  bool closed = false;
};

WebClient::WebClient(const std::string& url, std::string_view subprotocol, const Credentials& credentials)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.url = url.substr(0, url.find_first_of("?#"));
  const ServerUrl server = parseUrl(url);
  if (credentials.token.find_first_of("\r\n") != std::string::npos)
    throw Failure(Failure::Kind::badArgument, "a token has no line break");
  state.connect(server.endpoint);
  if (server.secure) state.secure(server.endpoint.host, credentials.authorities);
  WebSocket& stream = state.stream.emplace(state.socket);
  stream.read_message_max(0);
  stream.set_option(websocket::stream_base::decorator(
      [name = std::string(subprotocol), token = credentials.token](websocket::request_type& request) {
        if (!name.empty()) request.set(http::field::sec_websocket_protocol, name);
        if (!token.empty()) request.set(http::field::authorization, "Bearer " + token);
      }));
  stream.async_handshake(state.response, toText(server.endpoint), "/ws" + server.query, Handler{state.step});
  const error_code error = state.finish(connectTimeout);
  if (!error) return;
  const std::string& body = state.response.body();
  const bool explained = !body.empty() && !body.starts_with('<');
  throw Failure(Failure::Kind::unavailable,
                "the server at " + state.url + " did not take the connection: " +
                    (explained ? body.substr(0, body.find('\n')) : state.describe(error)));
}

WebClient::~WebClient() = default;

void WebClient::send(std::string_view frame, bool binary) {
  state_->stream->binary(binary);
  state_->stream->async_write(asio::const_buffer(frame.data(), frame.size()), Handler{state_->step});
  if (const error_code error = state_->finish(sendTimeout)) state_->lost(error);
}

std::optional<std::string> WebClient::receive(Duration timeout) {
  State& state = *state_;
  if (state.closed) return std::nullopt;
  if (!std::exchange(state.reading, true)) state.stream->async_read(state.buffer, Handler{state.read});
  if (!state.wait(state.read, timeout)) return std::nullopt;
  state.reading = false;
  if (const error_code error = *std::exchange(state.read, std::nullopt)) {
    state.closed = state.stream->reason().code == static_cast<int>(CloseCode::shuttingDown);
    if (state.closed) return std::nullopt;
    state.lost(error);
  }
  std::string frame = boost::beast::buffers_to_string(state.buffer.data());
  state.buffer.clear();
  return frame;
}

bool WebClient::closed() const { return state_->closed; }

}  // namespace colla::server::web
