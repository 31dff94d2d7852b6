// A BufferedSocket as the stream that Beast wants. Beast is slow to compile, so only connection.cpp and
// web_client.cpp include this.
#pragma once

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/beast/core/buffers_range.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket.hpp>

#include "server/web/http/buffered_socket.hpp"

namespace colla::server::web {

class BeastStream {
 public:
  using executor_type = boost::asio::io_context::executor_type;

  explicit BeastStream(std::shared_ptr<BufferedSocket> socket) : socket_(std::move(socket)) {}
  executor_type get_executor() { return socket_->context().get_executor(); }

  template <class Buffers, class Handler>
  void async_read_some(const Buffers& buffers, Handler&& handler) {
    std::span<char> first;
    for (const boost::asio::mutable_buffer buffer : boost::beast::buffers_range_ref(buffers)) {
      if (first.empty()) first = {static_cast<char*>(buffer.data()), buffer.size()};
    }
    socket_->read(first, [kept = keep(std::forward<Handler>(handler))](int error, std::size_t bytes) {
      (*kept)(toCode(error), bytes);
    });
  }

  // Takes all that it is given, so a frame of Beast's is never interleaved with one of ours.
  template <class Buffers, class Handler>
  void async_write_some(const Buffers& buffers, Handler&& handler) {
    std::size_t bytes = 0;
    for (const boost::asio::const_buffer buffer : boost::beast::buffers_range_ref(buffers)) {
      socket_->add({static_cast<const char*>(buffer.data()), buffer.size()});
      bytes += buffer.size();
    }
    socket_->whenSent([kept = keep(std::forward<Handler>(handler)), bytes](int error, std::size_t) {
      (*kept)(toCode(error), bytes);
    });
  }

  template <class Handler>
  friend void async_teardown(boost::beast::role_type /*role*/, BeastStream& stream, Handler&& handler) {
    stream.socket_->finish([kept = keep(std::forward<Handler>(handler))](int, std::size_t) {
      (*kept)(boost::system::error_code());
    });
  }

  friend void beast_close_socket(BeastStream& stream) { stream.socket_->close(); }

  static boost::system::error_code toCode(int error) {
    if (error == BufferedSocket::endOfStream) return boost::asio::error::eof;
    return {error, boost::system::system_category()};
  }

 private:
  // Beast's handlers can only be moved, and a std::function must be copyable.
  template <class Handler>
  static std::shared_ptr<std::decay_t<Handler>> keep(Handler&& handler) {
    return std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler));
  }

  std::shared_ptr<BufferedSocket> socket_;
};

using WebSocket = boost::beast::websocket::stream<BeastStream, false>;

}  // namespace colla::server::web
