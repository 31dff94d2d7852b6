#include "server/web/http/origin_check.hpp"

#include <algorithm>

#include "server/support/endpoint.hpp"
#include "server/support/failure.hpp"
#include "server/support/text.hpp"

namespace colla::server::web {
namespace {

bool has(const std::vector<std::string>& list, const std::string& text) {
  return std::find(list.begin(), list.end(), text) != list.end();
}

std::string hostName(const std::string& authority) {
  return parseEndpoint(authority, 80).value_or(Endpoint{}).host;
}

}  // namespace

OriginCheck::OriginCheck(bool onLoopback, const std::vector<std::string>& origins,
                         const std::vector<std::string>& hosts)
    : onLoopback_(onLoopback) {
  for (const std::string& host : hosts) {
    if (!isHostName(host) && !isAddress(host))
      throw Failure(Failure::Kind::badArgument,
                    "\"" + host + "\" is not a host's name, such as stage.example.org");
    hosts_.push_back(lowercase(host));
  }
  for (const std::string& given : origins) {
    std::string origin = lowercase(given);
    if (origin.ends_with('/')) origin.pop_back();
    origins_.push_back(origin);
    if (origin == "null") continue;
    const std::size_t scheme = origin.find("://");
    const std::string host = scheme == std::string::npos ? "" : hostName(origin.substr(scheme + 3));
    if (host.empty() || host.find('/') != std::string::npos) {
      throw Failure(Failure::Kind::badArgument,
                    "\"" + given + "\" is not an origin, such as http://localhost:5173");
    }
    hosts_.push_back(host);
  }
}

// A site can point its own name at this server, and its pages then have the server's origin. So only
// those names pass that no site on the internet can have.
bool OriginCheck::answersTo(const std::string& name) const {
  if (isLoopback(name) || has(hosts_, name)) return true;
  if (onLoopback_ || name.empty()) return false;
  for (const char* suffix : {".local", ".lan", ".internal", ".home.arpa"}) {
    if (name.ends_with(suffix)) return true;
  }
  return isAddress(name) || name.find('.') == std::string::npos;
}

std::optional<std::string> OriginCheck::refusal(const std::string& host,
                                                const std::optional<std::string>& origin, bool secure) const {
  const std::string authority = lowercase(host);
  if (!host.empty() && !answersTo(hostName(authority))) {
    return std::string("this server answers to ") +
           (onLoopback_ ? "localhost" : "its addresses and local names") + ", not to \"" + host +
           "\"; see --allow-host and --allow-origin";
  }
  if (!origin) return std::nullopt;
  const std::string page = lowercase(*origin);
  if (page == (secure ? "https://" : "http://") + authority || has(origins_, page)) return std::nullopt;
  return "pages from " + *origin + " may not use this server; see --allow-origin";
}

}  // namespace colla::server::web
