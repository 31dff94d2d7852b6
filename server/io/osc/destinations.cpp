#include "server/io/osc/destinations.hpp"

#include <netinet/in.h>
#include <strings.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "server/support/failure.hpp"

namespace colla::server::osc {
namespace {

constexpr int addressBits = 128;
constexpr int mappedPrefixBits = 96;

}  // namespace

Destinations::Destinations(const std::vector<std::string>& rules) {
  for (const std::string& rule : rules) add(rule);
  if (rules.empty()) add("loopback");
}

Destinations::Bytes Destinations::toBytes(const SocketAddress& address) {
  Bytes bytes{};
  if (address.family() == AF_INET6) {
    std::memcpy(bytes.data(), &reinterpret_cast<const sockaddr_in6*>(address.get())->sin6_addr, 16);
  } else {
    bytes[10] = bytes[11] = 0xFF;
    std::memcpy(&bytes[12], &reinterpret_cast<const sockaddr_in*>(address.get())->sin_addr, 4);
  }
  return bytes;
}

void Destinations::add(const std::string& text) {
  const auto bad = [&text] {
    return Failure(Failure::Kind::badArgument,
                   "\"" + text + "\" is not a destination, such as loopback, 10.0.0.0/24 or desk.local:9000");
  };
  Rule rule;
  std::string host = text;
  const std::size_t colon = text.rfind(':');
  if (colon != std::string::npos && (text.find(':') == colon || (colon > 0 && text[colon - 1] == ']'))) {
    const std::string ports = text.substr(colon + 1);
    const std::size_t dash = ports.find('-');
    const std::optional<int> first = parsePort(ports.substr(0, dash));
    const std::optional<int> last = dash == std::string::npos ? first : parsePort(ports.substr(dash + 1));
    if (!first || !last || *last < *first) throw bad();
    rule.firstPort = *first;
    rule.lastPort = *last;
    host.resize(colon);
  }
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);

  const auto addNetwork = [&](const std::string& network) {
    const std::size_t slash = network.find('/');
    const std::string base = network.substr(0, slash);
    const std::optional<SocketAddress> address = isAddress(base) ? literalAddress({base, 0}) : std::nullopt;
    if (!address) throw bad();
    const int prefix = address->family() == AF_INET ? mappedPrefixBits : 0;
    int bits = addressBits - prefix;
    if (slash != std::string::npos) {
      const char* end = network.data() + network.size();
      const std::from_chars_result read = std::from_chars(network.data() + slash + 1, end, bits);
      if (read.ec != std::errc() || read.ptr != end || bits < 0 || bits > addressBits - prefix) throw bad();
    }
    rule.network = toBytes(*address);
    rule.bits = prefix + bits;
    rules_.push_back(rule);
  };
  if (host == "loopback" || host == "localhost") {
    addNetwork("127.0.0.0/8");
    addNetwork("::1");
  } else if (host == "any") {
    addNetwork("::/0");
  } else if (isHostName(host)) {
    rule.name = host;
    rules_.push_back(rule);
  } else {
    addNetwork(host);
  }
}

std::optional<std::string> Destinations::refusal(const Endpoint& endpoint,
                                                 const SocketAddress& address) const {
  const Bytes bytes = toBytes(address);
  const auto allows = [&](const Rule& rule) {
    if (endpoint.port < rule.firstPort || endpoint.port > rule.lastPort) return false;
    if (!rule.name.empty()) return strcasecmp(rule.name.c_str(), endpoint.host.c_str()) == 0;
    for (int bit = 0; bit < rule.bits; ++bit) {
      if (((bytes[bit / 8] ^ rule.network[bit / 8]) & (0x80 >> bit % 8)) != 0) return false;
    }
    return true;
  };
  if (std::any_of(rules_.begin(), rules_.end(), allows)) return std::nullopt;
  return "it is not an allowed destination; see --allow-send";
}

SocketAddress Destinations::check(const Endpoint& endpoint) const {
  const std::string prefix = "cannot send to " + toText(endpoint) + ": ";
  std::optional<SocketAddress> address = literalAddress(endpoint);
  if (!address) address = lookUp(endpoint);
  if (!address) throw Failure(Failure::Kind::notFound, prefix + "no host has that name");
  if (const auto why = refusal(endpoint, *address)) throw Failure(Failure::Kind::forbidden, prefix + *why);
  return *address;
}

}  // namespace colla::server::osc
