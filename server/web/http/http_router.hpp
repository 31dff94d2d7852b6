// Decides what becomes of each HTTP request: a page, a refusal or a session. It does no I/O with the
// client, and lives on the network's strand.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "server/web/access/authenticator.hpp"
#include "server/web/http/api_server.hpp"
#include "server/web/http/close_codes.hpp"
#include "server/web/http/origin_check.hpp"
#include "server/web/http/static_files.hpp"
#include "server/web/sessions/session.hpp"

namespace colla::server::web {

constexpr const char* authorityPath = "/colla-authority.crt";

struct HttpRequest {
  std::string method;
  std::string target;
  std::string host;
  std::optional<std::string> origin;
  std::string authorization;
  std::string ifNoneMatch;
  std::vector<std::string> subprotocols;
  bool isUpgrade = false;
  bool secure = false;
};

struct HttpReply {
  int status = 200;
  Page page;
  std::string headers;      // further ones, each with its line's end
  bool noteworthy = false;  // a refusal that the operator should hear of
};

HttpReply refusal(int status, const std::string& text);
// All of a reply that goes before its body.
std::string headOf(const HttpReply& reply, std::string_view statusText, bool keepAlive);

struct Admission {
  Context context;
  std::string subprotocol;  // empty when the client named none
  std::string secret;
  access::Pass pass;
  // With one, the upgrade is only made to say why there is no session.
  std::optional<CloseCode> closing;
  std::string reason;
};

class HttpRouter {
 public:
  // Throws Failure.
  HttpRouter(const ApiOptions& options, Context context, access::Authenticator& authenticator);

  // `authority` is the PEM to offer to tablets, if any.
  void demandTls(std::string authority);
  void chooseBroadcaster(BroadcasterChooser chooser);

  std::variant<HttpReply, Admission> judge(const HttpRequest& request, std::size_t clients);

 private:
  std::variant<HttpReply, Admission> admit(const HttpRequest& request, std::size_t clients);
  HttpReply serveMetrics(const HttpRequest& request);

  ApiOptions options_;
  Context context_;
  access::Authenticator& authenticator_;
  OriginCheck originCheck_;
  BroadcasterChooser chooser_;
  bool demandsTls_ = false;
  std::string authority_;
};

}  // namespace colla::server::web
