// Where OSC and FUDI may go when the network asks: a score, evaluated text, or routing. It never
// changes, so any thread may use it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/support/socket_address.hpp"

namespace colla::server::osc {

class Destinations {
 public:
  // Each rule is "loopback", "any", a host's name, an address or a network, and may end in a port or a
  // range: "10.0.0.0/24:9000-9010", "[fd00::/8]:9000". No rule at all means loopback. Throws Failure.
  explicit Destinations(const std::vector<std::string>& rules);

  // Why nothing may be sent to `endpoint`, which resolved to `address`, if that is so.
  std::optional<std::string> refusal(const Endpoint& endpoint, const SocketAddress& address) const;
  // Resolves `endpoint`, which may take seconds, and throws Failure unless it is allowed. A name can
  // resolve differently the next time, so send to the result, or have the Sender judge again.
  SocketAddress check(const Endpoint& endpoint) const;

 private:
  using Bytes = std::array<std::uint8_t, 16>;  // IPv4 is mapped into IPv6
  struct Rule {
    std::string name;  // empty for a network
    Bytes network{};
    int bits = 0;
    int firstPort = 0;
    int lastPort = 65535;
  };

  static Bytes toBytes(const SocketAddress& address);
  void add(const std::string& text);

  std::vector<Rule> rules_;
};

}  // namespace colla::server::osc
