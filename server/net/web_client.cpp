#include "server/net/web_client.hpp"

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket.hpp>

#include "server/net/front_options.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"

namespace colla::server::net {
namespace {

namespace asio = boost::asio;
namespace websocket = boost::beast::websocket;
using boost::system::error_code;
using Tcp = asio::ip::tcp;
using Outcome = std::optional<error_code>;
using Duration = std::chrono::duration<double>;

constexpr Duration connectTimeout{10};
constexpr Duration sendTimeout{60};

// Notes how an operation ended.
struct Handler {
  Outcome& outcome;
  void operator()(error_code error, std::size_t /*bytes*/ = 0) const { outcome = error; }
};

Endpoint parseUrl(const std::string& url) {
  std::string_view rest = url;
  for (const std::string_view scheme : {"http://", "ws://"}) {
    if (rest.starts_with(scheme)) rest.remove_prefix(scheme.size());
  }
  const std::optional<Endpoint> endpoint = parseEndpoint(rest.substr(0, rest.find('/')), defaultPort);
  if (!endpoint)
    throw Failure(Failure::Kind::badArgument, "\"" + url + "\" is not a URL like http://host:port");
  return *endpoint;
}

std::string describe(const error_code& error) {
  if (error == asio::error::eof) return "it closed the connection";
  return error.category() == boost::system::system_category() ? systemProblem(error.value())
                                                              : error.message();
}

}  // namespace

struct WebClient::State {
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

  [[noreturn]] void lost(const error_code& error) const {
    throw Failure(Failure::Kind::unavailable, "lost the server at " + url + ": " + describe(error));
  }

  std::string url;
  asio::io_context context{1};
  websocket::stream<asio::basic_stream_socket<Tcp, asio::io_context::executor_type>, false> stream{context};
  boost::beast::flat_buffer buffer;
  websocket::response_type response;
  Outcome step;
  Outcome read;
  bool reading = false;  // a read that timed out stays pending
  bool closed = false;
};

WebClient::WebClient(const std::string& url, std::string_view subprotocol)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.url = url;
  const Endpoint endpoint = parseUrl(url);
  error_code error;
  for (const auto& entry :
       Tcp::resolver(state.context).resolve(endpoint.host, std::to_string(endpoint.port), error)) {
    state.stream.next_layer().close(error);
    state.stream.next_layer().async_connect(entry.endpoint(), Handler{state.step});
    error = state.finish(connectTimeout);
    if (!error || error == asio::error::timed_out) break;
  }
  if (error) {
    throw Failure(Failure::Kind::unavailable, "cannot reach a server at " + url + ": " + describe(error) +
                                                  "; is \"colla serve\" running?");
  }
  state.stream.next_layer().set_option(Tcp::no_delay(true), error);
  state.stream.read_message_max(0);
  state.stream.set_option(
      websocket::stream_base::decorator([name = std::string(subprotocol)](websocket::request_type& request) {
        if (!name.empty()) request.set(boost::beast::http::field::sec_websocket_protocol, name);
      }));
  state.stream.async_handshake(state.response, toText(endpoint), "/ws", Handler{state.step});
  error = state.finish(connectTimeout);
  if (!error) return;
  const std::string& body = state.response.body();
  const bool explained = !body.empty() && !body.starts_with('<');
  throw Failure(Failure::Kind::unavailable,
                "the server at " + url + " did not take the connection: " +
                    (explained ? body.substr(0, body.find('\n')) : describe(error)));
}

WebClient::~WebClient() = default;

void WebClient::send(std::string_view frame, bool binary) {
  state_->stream.binary(binary);
  state_->stream.async_write(asio::const_buffer(frame.data(), frame.size()), Handler{state_->step});
  if (const error_code error = state_->finish(sendTimeout)) state_->lost(error);
}

std::optional<std::string> WebClient::receive(Duration timeout) {
  State& state = *state_;
  if (state.closed) return std::nullopt;
  if (!std::exchange(state.reading, true)) state.stream.async_read(state.buffer, Handler{state.read});
  if (!state.wait(state.read, timeout)) return std::nullopt;
  state.reading = false;
  if (const error_code error = *std::exchange(state.read, std::nullopt)) {
    state.closed = state.stream.reason().code == websocket::close_code::going_away;
    if (state.closed) return std::nullopt;
    state.lost(error);
  }
  std::string frame = boost::beast::buffers_to_string(state.buffer.data());
  state.buffer.clear();
  return frame;
}

bool WebClient::closed() const { return state_->closed; }

}  // namespace colla::server::net
