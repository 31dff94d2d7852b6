#include "server/web/http/http_router.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>

#include "server/support/failure.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::web {
namespace {

// Viewers leave one place in this many to operators and authors.
constexpr std::size_t placesPerReserved = 40;
constexpr const char* contentPolicy =
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval' blob:; worker-src 'self' blob:; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
    "media-src 'self' blob: data:; connect-src 'self' ws: wss: data:; object-src 'none'; base-uri 'self'; "
    "frame-ancestors 'self'";

std::string queryValue(std::string_view target, std::string_view name) {
  for (std::size_t start = target.find('?'); start != std::string_view::npos;
       start = target.find('&', start)) {
    const std::string_view pair = target.substr(++start);
    if (!pair.starts_with(name) || !pair.substr(name.size()).starts_with('=')) continue;
    std::string value(pair.substr(0, pair.find('&')).substr(name.size() + 1));
    std::replace(value.begin(), value.end(), '+', ' ');
    return unescape(value);
  }
  return {};
}

std::string secretOf(const HttpRequest& request) {
  for (const std::string& name : request.subprotocols) {
    if (name.starts_with(codec::tokenSubprotocol)) return name.substr(codec::tokenSubprotocol.size());
  }
  constexpr std::string_view bearer = "Bearer ";
  if (strncasecmp(request.authorization.c_str(), bearer.data(), bearer.size()) == 0)
    return request.authorization.substr(bearer.size());
  return queryValue(request.target, "token");
}

std::string whyRefused(const std::string& secret) {
  return secret.empty() ? "a token is needed" : "the token is unknown, or was revoked";
}

HttpReply noteworthy(HttpReply reply) {
  reply.noteworthy = true;
  return reply;
}

}  // namespace

HttpReply refusal(int status, const std::string& text) {
  return {status, makePage("text/plain; charset=utf-8", text + "\n")};
}

std::string headOf(const HttpReply& reply, std::string_view statusText, bool keepAlive) {
  const Page& page = reply.page;
  return fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nConnection: {}\r\nCache-Control: {}\r\n{}"
      "X-Content-Type-Options: nosniff\r\nReferrer-Policy: same-origin\r\nContent-Security-Policy: "
      "{}\r\n{}\r\n",
      reply.status, statusText, page.type, page.body.size(), keepAlive ? "keep-alive" : "close",
      page.immutable ? "max-age=31536000, immutable" : "no-cache",
      page.tag.empty() ? "" : "ETag: " + page.tag + "\r\n", contentPolicy, reply.headers);
}

HttpRouter::HttpRouter(const ApiOptions& options, Context context, access::Authenticator& authenticator)
    : options_(options),
      context_(std::move(context)),
      authenticator_(authenticator),
      originCheck_(isLoopback(options.address.host), options.allowedOrigins, options.allowedHosts) {
  context_.requestRate = options.requestRate;
}

void HttpRouter::demandTls(std::string authority) {
  demandsTls_ = true;
  authority_ = std::move(authority);
}

void HttpRouter::chooseBroadcaster(BroadcasterChooser chooser) {
  chooser_ = std::move(chooser);
  context_.inHub = true;
}

std::variant<HttpReply, Admission> HttpRouter::judge(const HttpRequest& request, std::size_t clients) {
  if (const auto why = originCheck_.refusal(request.host, request.origin, request.secure))
    return noteworthy(refusal(403, *why));
  if (request.method != "GET" && request.method != "HEAD") {
    HttpReply reply = refusal(405, "only GET and HEAD are served");
    reply.headers = "Allow: GET, HEAD\r\n";
    return reply;
  }
  const std::string path = request.target.substr(0, request.target.find('?'));
  if (path == "/healthz") return HttpReply{200, {"text/plain", "ok\n"}};
  // A tablet fetches this before it can trust the server.
  if (path == authorityPath && !authority_.empty())
    return HttpReply{200, makePage("application/x-x509-ca-cert", authority_)};
  if (demandsTls_ && !request.secure) {
    const bool followed = !request.isUpgrade && !request.host.empty() && path.starts_with('/');
    HttpReply reply = refusal(followed ? 307 : 400, "this server speaks TLS; use https://" + request.host);
    if (followed) reply.headers = "Location: https://" + request.host + request.target + "\r\n";
    return reply;
  }
  if (path == "/ws") return admit(request, clients);
  if (path == "/metrics") return serveMetrics(request);
  std::optional<Page> page = findPage(path, options_.webFolder);
  if (!page) return refusal(404, "no such page");
  const bool cached = !page->tag.empty() && request.ifNoneMatch.find(page->tag) != std::string::npos;
  return HttpReply{cached ? 304 : 200, std::move(*page)};
}

HttpReply HttpRouter::serveMetrics(const HttpRequest& request) {
  const std::string secret = secretOf(request);
  if (authenticator_.admit(secret))
    return {200, makePage("text/plain; version=0.0.4", context_.broadcaster.metrics() + metrics::print())};
  HttpReply reply = refusal(401, whyRefused(secret));
  reply.headers = "WWW-Authenticate: Bearer\r\n";
  return reply;
}

std::variant<HttpReply, Admission> HttpRouter::admit(const HttpRequest& request, std::size_t clients) {
  if (!request.isUpgrade) return refusal(426, "/ws is a WebSocket");
  Admission admission{.context = context_, .secret = secretOf(request)};
  for (const std::string& name : request.subprotocols) {
    if (admission.subprotocol.empty() && (name == codec::binarySubprotocol || name == codec::jsonSubprotocol))
      admission.subprotocol = name;
  }
  if (admission.subprotocol.empty() && !request.subprotocols.empty())
    return refusal(
        400, fmt::format("the subprotocols are {} and {}", codec::binarySubprotocol, codec::jsonSubprotocol));

  const auto closed = [&admission](CloseCode code, std::string reason) {
    admission.closing = code;
    admission.reason = std::move(reason);
    return admission;
  };
  const std::optional<access::Pass> pass = authenticator_.admit(admission.secret);
  if (!pass) return closed(CloseCode::needsToken, whyRefused(admission.secret));
  admission.pass = *pass;
  const std::size_t reserved =
      pass->role == access::Role::viewer ? options_.maxClients / placesPerReserved : 0;
  if (clients + reserved >= options_.maxClients)
    return noteworthy(refusal(503, "the server has all the clients that it can take; see --max-clients"));

  const std::string server = queryValue(request.target, "server");
  if (server.empty()) return admission;
  if (!chooser_) return closed(CloseCode::noSuchServer, "this is a server and no hub, so it knows no others");
  try {
    const std::shared_ptr<TopicBroadcaster> broadcaster = chooser_(server);
    if (!broadcaster) return closed(CloseCode::noSuchServer, "no server has that name");
    return Admission{
        {context_.routes, *broadcaster, context_.network, true, context_.requestRate, broadcaster},
        admission.subprotocol,
        admission.secret,
        *pass};
  } catch (const Failure& failure) {
    return closed(CloseCode::noSuchServer, failure.what());
  }
}

}  // namespace colla::server::web
