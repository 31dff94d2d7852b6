#include "server/io/osc/sender.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <thread>
#include <utility>

#include "server/io/osc/destinations.hpp"
#include "server/support/linux/sockets.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::osc {
namespace {

// How often a lookup is checked for its answer: wake-ups against the first packet's delay.
constexpr Seconds lookupPeriod{0.002};
// A lookup that holds packets back for this long is reported.
constexpr Seconds slowLookup{0.25};
// Between lookups of a name that was not found: load on the resolver against noticing a peer's arrival.
constexpr Seconds retryPeriod{5};
// Between reports that a peer is absent. UDP never says that it is back.
constexpr Seconds absencePeriod{60};
constexpr int lookupsAtOnce = 64;
constexpr std::size_t waitingPackets = 4096;
constexpr std::size_t waitingBytes = 16 << 20;  // for all peers
constexpr std::size_t knownPeers = 1024;
// Holds the burst of one instant, since a full buffer loses packets.
constexpr int bufferBytes = 4 << 20;
// Bounces read in one turn, so that a flood leaves the strand time for cues.
constexpr int bouncesInATurn = 64;
constexpr int sendAttempts = 4;

metrics::Number packetsSent("osc_packets_total", "UDP packets sent.");
metrics::Number packetsLost("osc_lost_total", "UDP packets that were refused, not sent, or bounced.");

}  // namespace

struct Sender::Lookup {
  std::optional<SocketAddress> address;
  std::atomic<bool> done = false;
};

Sender::Sender(Strand& strand, Report report, Resolver resolver)
    : strand_(strand), report_(std::move(report)), resolver_(std::move(resolver)), timer_(strand) {}

void Sender::send(const Endpoint& endpoint, std::string packet, const Destinations* only) {
  Peer& peer = find(endpoint);
  if (peer.address) {
    transmit(endpoint, peer, {std::move(packet), only});
  } else if (peer.lookup && peer.waiting.size() < waitingPackets && waitingBytes_ < waitingBytes) {
    waitingBytes_ += packet.size();
    peer.waiting.push_back({std::move(packet), only});
  } else {
    fail(endpoint, peer, "its name is not resolved yet, and messages are being lost");
  }
}

void Sender::reportAnew() {
  for (auto& known : peers_) {
    known.second.failing = false;
    known.second.absentUntil = {};
  }
}

Sender::Peer& Sender::find(const Endpoint& endpoint) {
  if (peers_.size() >= knownPeers && !peers_.contains(endpoint)) makeRoom();
  Peer& peer = peers_[endpoint];
  peer.lastUsed = serverTime();
  if (peer.address || peer.lookup || peer.lastUsed < peer.retryAt) return peer;
  peer.address = literalAddress(endpoint);
  if (peer.address || lookups_ == lookupsAtOnce) return peer;
  const auto lookup = std::make_shared<Lookup>();
  // A lookup cannot be interrupted, so neither other peers nor the shutdown wait for this thread.
  std::thread([lookup, resolver = resolver_, endpoint] {
    lookup->address = resolver(endpoint);
    lookup->done = true;
  }).detach();
  peer.lookup = lookup;
  peer.lookupBegan = peer.lastUsed;
  if (lookups_++ == 0) timer_.at(serverTime() + lookupPeriod, [this] { collectLookups(); });
  return peer;
}

void Sender::makeRoom() {
  const auto age = [](const auto& known) {
    return std::pair(known.second.lookup != nullptr, known.second.lastUsed);
  };
  peers_.erase(std::min_element(peers_.begin(), peers_.end(),
                                [&age](const auto& a, const auto& b) { return age(a) < age(b); }));
}

void Sender::collectLookups() {
  for (auto& [endpoint, peer] : peers_) {
    if (!peer.lookup) continue;
    if (!peer.lookup->done) {
      const bool slow = !peer.waiting.empty() && serverTime() - peer.lookupBegan > slowLookup;
      if (slow && !peer.failing && !std::exchange(peer.saidSlow, true))
        report_("OSC for " + toText(endpoint) + " is waiting: its name is slow to resolve");
      continue;
    }
    --lookups_;
    peer.address = std::exchange(peer.lookup, nullptr)->address;
    for (const Packet& packet : std::exchange(peer.waiting, {})) {
      waitingBytes_ -= packet.bytes.size();
      peer.address ? transmit(endpoint, peer, packet) : packetsLost.add();
    }
    if (peer.address) continue;
    peer.retryAt = serverTime() + retryPeriod;
    if (!std::exchange(peer.failing, true))
      report_("cannot send OSC to " + toText(endpoint) + ": no host has that name");
  }
  if (lookups_ > 0) timer_.at(serverTime() + lookupPeriod, [this] { collectLookups(); });
}

int Sender::socketFor(int family) {
  Socket& socket = sockets_[family];
  if (socket.descriptor) return socket.descriptor.get();
  socket.descriptor = os::openSocket(family, SOCK_DGRAM);
  const int number = socket.descriptor.get();
  if (number < 0) return number;
  setSocketOption(number, SOL_SOCKET, SO_BROADCAST, 1);
  setSocketOption(number, SOL_SOCKET, SO_SNDBUF, bufferBytes);
  os::keepBounces(number, family);
  socket.watch = std::make_unique<InputWatch>(strand_, number, [this, number] {
    collectBounces(number);
    // Peers' replies are of no use here, and would take the room of bounces.
    for (int count = 0; count < bouncesInATurn && recv(number, nullptr, 0, 0) >= 0; ++count) continue;
  });
  return number;
}

void Sender::transmit(const Endpoint& endpoint, Peer& peer, const Packet& packet) {
  const SocketAddress address = peer.address.value();
  if (packet.only != nullptr) {
    if (const auto why = packet.only->refusal(endpoint, address)) return fail(endpoint, peer, *why);
  }
  const int socket = socketFor(address.family());
  if (socket < 0) return fail(endpoint, peer, systemProblem());
  // An earlier packet's bounce fails the next send, to whichever peer, and that packet must still go.
  for (int attempt = 1;
       sendto(socket, packet.bytes.data(), packet.bytes.size(), 0, address.get(), address.size) < 0;
       ++attempt) {
    const int error = errno;
    if (attempt == sendAttempts) return fail(endpoint, peer, systemProblem(error));
    collectBounces(socket);
  }
  packetsSent.add();
  peer.failing = false;
}

void Sender::collectBounces(int socket) {
  for (int count = 0; count < bouncesInATurn; ++count) {
    const std::optional<os::Bounce> bounce = os::takeBounce(socket);
    if (!bounce) return;
    const int error = bounce->error;
    if (error == 0) continue;
    packetsLost.add();
    for (auto& [endpoint, peer] : peers_) {
      if (!peer.address || std::memcmp(peer.address->get(), bounce->to.get(), peer.address->size) != 0)
        continue;
      if (serverTime() < peer.absentUntil) continue;
      peer.absentUntil = serverTime() + absencePeriod;
      report_("OSC does not reach " + toText(endpoint) + ": " +
              (error == ECONNREFUSED ? "nothing listens on that port" : systemProblem(error)));
    }
  }
}

void Sender::fail(const Endpoint& endpoint, Peer& peer, const std::string& why) {
  packetsLost.add();
  if (!std::exchange(peer.failing, true)) report_("cannot send OSC to " + toText(endpoint) + ": " + why);
}

}  // namespace colla::server::osc
