// Sends OSC packets over UDP from the engine's strand, without ever waiting.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/support/descriptor.hpp"
#include "server/support/socket_address.hpp"
#include "server/support/strand.hpp"

namespace colla::server::osc {

class Destinations;

class Sender {
 public:
  using Report = std::function<void(const std::string& problem)>;
  // Runs on a thread of its own, which may outlive the sender.
  using Resolver = std::function<std::optional<SocketAddress>(const Endpoint&)>;

  // Each problem with a peer is reported once, until a packet gets through to it again.
  Sender(Strand& strand, Report report, Resolver resolver = lookUp);

  // Finds the peer's address ahead of the first packet.
  void prepare(const Endpoint& endpoint) { find(endpoint); }
  // While a name is being looked up its packets wait, in order, and other peers' do not. With `only`,
  // which must outlive the sender, the packet goes only if that allows the address found.
  void send(const Endpoint& endpoint, std::string packet, const Destinations* only = nullptr);
  // Has every problem that lasts reported once more.
  void reportAnew();

 private:
  struct Lookup;
  struct Packet {
    std::string bytes;
    const Destinations* only = nullptr;
  };
  struct Peer {
    std::optional<SocketAddress> address;
    std::shared_ptr<Lookup> lookup;
    std::vector<Packet> waiting;
    Seconds lookupBegan{};
    Seconds retryAt{};
    Seconds absentUntil{};
    Seconds lastUsed{};
    bool failing = false;
    bool saidSlow = false;
  };
  struct Socket {
    Descriptor descriptor;
    std::unique_ptr<InputWatch> watch;
  };

  Peer& find(const Endpoint& endpoint);
  void makeRoom();
  void collectLookups();
  int socketFor(int family);
  void transmit(const Endpoint& endpoint, Peer& peer, const Packet& packet);
  void collectBounces(int socket);
  void fail(const Endpoint& endpoint, Peer& peer, const std::string& why);

  Strand& strand_;
  Report report_;
  Resolver resolver_;
  Timer timer_;
  std::map<Endpoint, Peer> peers_;
  std::map<int, Socket> sockets_;  // by address family
  int lookups_ = 0;
  std::size_t waitingBytes_ = 0;
};

}  // namespace colla::server::osc
