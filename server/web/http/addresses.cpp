#include "server/web/http/addresses.hpp"

#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <set>

#include "server/support/endpoint.hpp"

namespace colla::server::web {
namespace {

// A bridge for containers or virtual machines is seldom where a tablet is.
bool isVirtual(std::string_view interface) {
  return interface.starts_with("docker") || interface.starts_with("br-") || interface.starts_with("veth") ||
         interface.starts_with("virbr");
}

}  // namespace

std::vector<std::string> reachableAddresses(const std::string& host) {
  if (isLoopback(host)) return {};
  if (host != "0.0.0.0" && host != "::") return {host};
  ifaddrs* list = nullptr;
  if (getifaddrs(&list) != 0) return {};
  std::set<std::pair<int, std::string>> ranked;
  for (const ifaddrs* one = list; one != nullptr; one = one->ifa_next) {
    if (one->ifa_addr == nullptr || (one->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) != IFF_RUNNING) continue;
    const bool six = one->ifa_addr->sa_family == AF_INET6;
    if (six ? host != "::" : one->ifa_addr->sa_family != AF_INET) continue;
    std::array<char, NI_MAXHOST> text{};
    getnameinfo(one->ifa_addr, six ? sizeof(sockaddr_in6) : sizeof(sockaddr_in), text.data(), text.size(),
                nullptr, 0, NI_NUMERICHOST);
    // That leaves out link-local IPv6, which no browser opens.
    if (isAddress(text.data()))
      ranked.emplace((isVirtual(one->ifa_name) ? 2 : 0) + (six ? 1 : 0), text.data());
  }
  freeifaddrs(list);
  std::vector<std::string> addresses;
  addresses.reserve(ranked.size());
  for (const auto& one : ranked) addresses.push_back(one.second);
  return addresses;
}

std::vector<std::string> certificateNames(const std::string& host, std::vector<std::string> further) {
  std::vector<std::string> names = std::move(further);
  names.insert(names.end(), {"localhost", "127.0.0.1", "::1"});
  if (isLoopback(host)) names.push_back(host);
  for (const std::string& address : reachableAddresses(host)) {
    if (isAddress(address)) names.push_back(address);
  }
  std::array<char, NI_MAXHOST> own{};
  gethostname(own.data(), own.size() - 1);
  const std::string_view name = own.data();
  const std::string local = std::string(name.substr(0, name.find('.'))) + ".local";
  if (!local.starts_with('.') && isHostName(local)) names.push_back(local);
  std::sort(names.begin(), names.end());
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

}  // namespace colla::server::web
