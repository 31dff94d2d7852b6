#include "server/cli/commands/server_connection.hpp"

#include <fmt/format.h>

#include "server/codec/convert.hpp"
#include "server/codec/frame.hpp"
#include "server/support/console.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/web/access/tokens.hpp"
#include "server/web/http/certificate.hpp"

namespace colla::server {

using engine::Seconds;

ServerConnection::ServerConnection(const RemoteOptions& options) {
  // Whoever can read the data folder owns the server. Its token goes to no other machine unasked.
  const bool ownsIt = !options.dataFolder.empty() || isLoopback(web::parseUrl(options.url).endpoint.host);
  const std::string dataFolder = options.dataFolder.empty() ? defaultDataFolder : options.dataFolder;
  web::Credentials credentials{.token = options.token};
  if (!options.authorityFile.empty()) {
    credentials.authorities = readOrThrow(options.authorityFile);
  } else if (ownsIt) {
    credentials.authorities = readRegularFile(access::authorityFile(dataFolder)).bytes.value_or("");
  }
  std::string hint = options.token.empty() ? "; see --token and --data-dir" : "";
  try {
    if (options.token.empty() && ownsIt) {
      if (const auto tokens = access::readTokens(access::tokenFile(dataFolder, {})))
        credentials.token = tokens->named(toText(access::Role::author)).secret;
    }
  } catch (const Failure& failure) {
    // It matters only if the server wants a token.
    hint = std::string("; ") + failure.what();
  }
  client_ = std::make_unique<web::WebClient>(options.url, codec::binarySubprotocol, credentials);
  try {
    receive(answerTimeout);
  } catch (const Failure& failure) {
    throw Failure(failure.kind(), failure.what() + (failure.kind() == Failure::Kind::forbidden ? hint : ""));
  }
}

v1::Response ServerConnection::ask(const v1::Request& request) {
  const std::string frame = request.SerializeAsString();
  if (frame.size() > limits::messageBytes) {
    throw Failure(Failure::Kind::limit,
                  fmt::format("that is more than the {} MiB that can be sent to a server",
                              limits::messageBytes / limits::mebibyte));
  }
  client_->send(frame, true);
  std::optional<v1::ServerMessage> message;
  while ((message = receive(answerTimeout)) && !message->has_response()) {
    if (message->has_snapshot()) snapshot_ = message->snapshot();
  }
  if (!message) {
    throw Failure(Failure::Kind::unavailable,
                  closed() ? "the server shut down" : "the server does not answer");
  }
  const v1::Response& response = message->response();
  for (const v1::Diagnostic& diagnostic : response.diagnostics())
    printDiagnostics({codec::toDiagnostic(diagnostic)});
  if (response.has_error() && response.error().code() != v1::Error::CODE_INVALID_SCORE) {
    throw std::runtime_error(response.error().text());
  }
  return response;
}

const v1::Snapshot& ServerConnection::subscribe(std::initializer_list<v1::Topic> topics) {
  v1::Request request;
  for (const v1::Topic topic : topics) request.mutable_subscribe()->add_topics(topic);
  ask(request);
  return snapshot_;
}

std::optional<v1::ServerMessage> ServerConnection::receive(Seconds timeout) {
  const std::optional<std::string> frame = client_->receive(timeout);
  if (!frame) return std::nullopt;
  v1::ServerMessage message;
  if (!message.ParseFromString(*frame))
    throw Failure(Failure::Kind::malformed, "the server is not a Colla server");
  return message;
}

}  // namespace colla::server
