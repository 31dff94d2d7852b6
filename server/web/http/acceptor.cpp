#include "server/web/http/acceptor.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <array>
#include <future>
#include <utility>

#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/support/linux/sockets.hpp"
#include "server/support/metrics.hpp"
#include "server/support/socket_address.hpp"
#include "server/web/http/addresses.hpp"

namespace colla::server::web {
namespace {

constexpr Seconds closeTimeout{1};
// After a failed accept, such as when descriptors have run out.
constexpr Seconds acceptRetry{0.1};
// Taken in one turn: a crowd gets in quickly, and those inside still get their updates.
constexpr int acceptsInATurn = 32;
// Unsent bytes that the kernel may hold. Fewer leave more in our queue, where they coalesce.
constexpr int unsentBytes = 64 << 10;

metrics::Number openConnections("connections", "Open connections, of clients and for pages.");
metrics::Number untrustedBytes("viewer_queue_bytes", "Memory held for viewers and for requests of pages.");

void tune(int socket) {
  setSocketOption(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  os::limitUnsent(socket, unsentBytes);
  // The kernel finds a vanished peer in about a minute. Pings would also drop a simple client that
  // only ever writes, and so never answers them.
  os::keepAlive(socket, std::chrono::seconds(30), std::chrono::seconds(10), 3);
}

Endpoint toEndpoint(const SocketAddress& address) {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  getnameinfo(address.get(), address.size, host.data(), host.size(), port.data(), port.size(),
              NI_NUMERICHOST | NI_NUMERICSERV);
  return {host.data(), parsePort(port.data()).value_or(0)};
}

}  // namespace

void ConnectionSet::wake(std::shared_ptr<Connection> connection) {
  awake.push_back(std::move(connection));
  if (awake.size() > 1) return;
  network.post([this] {
    for (const std::shared_ptr<Connection>& one : std::exchange(awake, {})) one->pump();
  });
}

void ConnectionSet::keepToBudget() {
  while (untrustedBytes > limits::untrustedBytes) {
    const auto greediest = std::max_element(all.begin(), all.end(), [](const auto& a, const auto& b) {
      return a.second->counted < b.second->counted;
    });
    std::shared_ptr(greediest->second)->evict();
  }
}

void ConnectionSet::forget(std::uint64_t id) {
  all.erase(id);
  strangers.erase(id);
  if (emptied && all.empty()) std::exchange(emptied, nullptr)();
}

struct Acceptor::Listener {
  Descriptor socket;
  std::optional<InputWatch> watch;
};

Acceptor::Acceptor(const ApiOptions& options, Strand& network, HttpRouter& router, ClientWarnings& warnings)
    : mostStrangers_(std::max(options.maxClients, limits::connections)),
      connections_{network, router, warnings, Seconds(options.handshakeSeconds)},
      listener_(std::make_unique<Listener>()),
      retry_(network) {
  const std::string prefix = "cannot listen on " + toText(options.address) + ": ";
  std::optional<SocketAddress> address = literalAddress(options.address);
  if (!address || !isListenAddress(options.address.host))
    throw Failure(Failure::Kind::badArgument, prefix + "--host takes an address, such as 0.0.0.0");
  listener_->socket = os::openSocket(address->family(), SOCK_STREAM);
  const int socket = listener_->socket.get();
  if (socket >= 0) setSocketOption(socket, SOL_SOCKET, SO_REUSEADDR, 1);
  if (socket < 0 || bind(socket, address->get(), address->size) != 0 || listen(socket, SOMAXCONN) != 0 ||
      getsockname(socket, address->toFill(), &address->size) != 0) {
    throw Failure(
        Failure::Kind::unavailable,
        prefix + (errno == EADDRINUSE ? "the port is in use; choose another with --port" : systemProblem()));
  }
  address_ = toEndpoint(*address);
}

Acceptor::~Acceptor() {
  for (const std::shared_ptr<Connection>& connection : connections()) connection->drop();
}

std::vector<std::shared_ptr<Connection>> Acceptor::connections() const {
  std::vector<std::shared_ptr<Connection>> list;
  list.reserve(connections_.all.size());
  for (const auto& entry : connections_.all) list.push_back(entry.second);
  return list;
}

std::string Acceptor::urlOf(const std::string& host) const {
  return (connections_.tls ? "https://" : "http://") + toText(Endpoint{host, address_.port});
}

std::string Acceptor::url() const {
  // "Any address" is nothing that a browser can open.
  return urlOf(address_.host == "0.0.0.0" ? "127.0.0.1" : address_.host == "::" ? "::1" : address_.host);
}

std::vector<std::string> Acceptor::publicUrls() const {
  std::vector<std::string> urls = reachableAddresses(address_.host);
  for (std::string& url : urls) url = urlOf(url);
  return urls;
}

void Acceptor::start() {
  if (listener_)
    listener_->watch.emplace(connections_.network, listener_->socket.get(), [this] { accept(); });
}

void Acceptor::accept() {
  for (int count = 0; count < acceptsInATurn; ++count) {
    SocketAddress peer;
    const int socket = os::acceptSocket(listener_->socket.get(), peer);
    if (socket < 0) {
      // Any other error is that of one connection which is already gone.
      if (errno != EMFILE && errno != ENFILE && errno != ENOBUFS && errno != ENOMEM) return;
      connections_.warnings.add(ClientWarnings::Kind::refused, "cannot accept a client: " + systemProblem(),
                                serverTime());
      if (!connections_.strangers.empty())
        return connections_.all.at(*connections_.strangers.begin())->drop();
      listener_->watch.reset();
      return retry_.at(serverTime() + acceptRetry, [this] { start(); });
    }
    tune(socket);
    // Idle sockets must not keep a client out, so the oldest makes way.
    if (connections_.strangers.size() >= mostStrangers_)
      connections_.all.at(*connections_.strangers.begin())->drop();
    openConnection(connections_, socket, toText(toEndpoint(peer)));
  }
}

void Acceptor::review(Seconds now) {
  for (const std::shared_ptr<Connection>& connection : connections()) connection->review(now);
  openConnections.set(std::ssize(connections_.all));
  untrustedBytes.set(static_cast<std::int64_t>(connections_.untrustedBytes));
}

void Acceptor::checkTokens(const access::Authenticator& authenticator) {
  for (const std::shared_ptr<Connection>& connection : connections()) connection->checkToken(authenticator);
}

void Acceptor::close() {
  const auto emptied = std::make_shared<std::promise<void>>();
  const std::future<void> done = emptied->get_future();
  connections_.network.await([&] {
    listener_.reset();
    if (connections_.all.empty()) return emptied->set_value();
    connections_.emptied = [emptied] { emptied->set_value(); };
    for (const std::shared_ptr<Connection>& connection : connections()) connection->shutDown();
  });
  done.wait_for(closeTimeout);
}

}  // namespace colla::server::web
