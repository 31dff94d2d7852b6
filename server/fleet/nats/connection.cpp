#include "server/fleet/nats/connection.hpp"

#include <fmt/format.h>
#include <nats/nats.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <sstream>
#include <thread>
#include <utility>

#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/linux/threads.hpp"
#include "server/web/http/static_files.hpp"

namespace colla::server::fleet {
namespace {

constexpr int defaultBrokerPort = 4222;
// For an answer from the broker or for one write, in ms. More suits slow lines, and finds faults later.
constexpr int patienceMs = 5000;
// A broker that answers none of this many pings is gone.
constexpr int pingMs = 2000;
constexpr int pingsUnanswered = 3;
// In effect none. When its time runs out during the login, libnats 3.4 spins instead of giving up.
constexpr std::int64_t connectMs = 2'000'000'000;
// Larger messages would hold pings up on a slow line.
constexpr std::int64_t largestPayload = 128 << 10;

// A thread that the broker has stalled is left behind at exit, and must not find OpenSSL torn down.
[[maybe_unused]] const int keepOpenSsl = OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

// Without the "(conn.c:733): " that libnats begins with.
std::string plain(std::string_view text) {
  const std::size_t end = text.find("): ");
  return std::string(text.starts_with('(') && end != std::string_view::npos ? text.substr(end + 3) : text);
}

std::string explain(natsStatus status) {
  if (status == NATS_NO_SERVER) return "nothing answers there";
  if (status == NATS_TIMEOUT) return "it does not answer";
  if (status == NATS_CONNECTION_CLOSED || status == NATS_STALE_CONNECTION) return "the connection was lost";
  if (status == NATS_SECURE_CONNECTION_WANTED) return "it does not use TLS";
  if (status == NATS_NO_RESPONDERS) return "JetStream does not answer; start nats-server with -js";
  // The thread's last error may be left from an earlier call.
  natsStatus last = NATS_OK;
  const char* detail = nats_GetLastError(&last);
  std::string text = last == status && detail != nullptr ? plain(detail) : natsStatus_GetText(status);
  if (text.starts_with("Expected 'PONG', got ''")) return "it hung up; it may want a client certificate";
  return text;
}

void must(natsStatus status) {
  if (status != NATS_OK) throw Failure(Failure::Kind::unavailable, explain(status));
}

// libnats puts credentials into its JSON as they are.
std::string escapeJson(const std::string& text) {
  std::string escaped;
  for (const unsigned char byte : text) {
    if (byte < 0x20 || byte == '"' || byte == '\\') {
      escaped += fmt::format("\\u{:04x}", byte);
    } else {
      escaped += static_cast<char>(byte);
    }
  }
  return escaped;
}

// The files are read again each time, so renewed ones are taken up at the next connection.
Owned<natsOptions> configure(const Broker& broker) {
  natsOptions* made = nullptr;
  must(natsOptions_Create(&made));
  Owned<natsOptions> owned(made, natsOptions_Destroy);
  must(natsOptions_SetURL(made, ("nats://" + toText(broker.address)).c_str()));
  must(natsOptions_SetName(made, "colla"));
  must(natsOptions_SetAllowReconnect(made, false));
  must(natsOptions_SetIgnoreDiscoveredServers(made, true));
  must(natsOptions_SetTimeout(made, connectMs));
  must(natsOptions_SetWriteDeadline(made, patienceMs));
  must(natsOptions_SetPingInterval(made, pingMs));
  must(natsOptions_SetMaxPingsOut(made, pingsUnanswered));
  must(natsOptions_SetSendAsap(made, true));
  must(natsOptions_SetNoEcho(made, true));
  // The default handler prints. Connection::check finds these errors.
  must(natsOptions_SetErrorHandler(
      made, [](natsConnection*, natsSubscription*, natsStatus, void*) {}, nullptr));

  const BrokerOptions& options = broker.options;
  if (!options.user.empty())
    must(natsOptions_SetUserInfo(made, escapeJson(options.user).c_str(),
                                 escapeJson(options.password).c_str()));
  if (!options.token.empty()) must(natsOptions_SetToken(made, escapeJson(options.token).c_str()));
  if (!options.credentialsFile.empty())
    must(natsOptions_SetUserCredentialsFromFiles(made, options.credentialsFile.c_str(), nullptr));
  // To libnats, tls:// demands nothing. It checks the host's name unasked only in some builds.
  if (broker.secure) must(natsOptions_SetSecure(made, true));
  must(natsOptions_SetExpectedHostname(made, broker.address.host.c_str()));
  if (!options.authorityFile.empty())
    must(natsOptions_LoadCATrustedCertificates(made, options.authorityFile.c_str()));
  if (!options.certificateFile.empty())
    must(natsOptions_LoadCertificatesChain(made, options.certificateFile.c_str(), options.keyFile.c_str()));
  return owned;
}

// libnats would take a missing host for localhost, and put parts of a bad URL into its errors.
Broker readBroker(std::string_view url, const BrokerOptions& options) {
  Broker broker{{}, !options.authorityFile.empty() || !options.certificateFile.empty(), options};
  broker.options.url.clear();
  if (url.starts_with("tls://")) broker.secure = true;
  if (url.starts_with("tls://") || url.starts_with("nats://")) url.remove_prefix(url.find("//") + 2);
  const bool otherScheme = url.find("://") != std::string_view::npos;
  if (const std::size_t at = url.rfind('@'); at != std::string_view::npos) {
    const std::string_view login = url.substr(0, at);
    const std::size_t colon = login.find(':');
    if (colon != std::string_view::npos) broker.options.password = web::unescape(login.substr(colon + 1));
    (broker.options.password.empty() ? broker.options.token : broker.options.user) =
        web::unescape(login.substr(0, colon));
    url.remove_prefix(at + 1);
  }
  if (url.ends_with('/')) url.remove_suffix(1);
  const std::optional<Endpoint> address = parseEndpoint(url, defaultBrokerPort);
  if (otherScheme || !address || address->host.find_first_of("/ \t") != std::string::npos) {
    throw Failure(Failure::Kind::badArgument,
                  "--nats takes nats://HOST:PORT or tls://HOST:PORT, or several joined by commas");
  }
  broker.address = *address;
  return broker;
}

void checkCredentials(const BrokerOptions& options) {
  const auto refuse = [](const char* text) { throw Failure(Failure::Kind::badArgument, text); };
  if (options.user.empty() != options.password.empty()) refuse("a NATS user and a password go together");
  if (options.certificateFile.empty() != options.keyFile.empty())
    refuse("--nats-cert and --nats-key go together");
  if (options.user.empty() + options.token.empty() + options.credentialsFile.empty() < 2)
    refuse("give NATS one of a user and password, a token, and --nats-creds");
  if (!options.credentialsFile.empty() &&
      readOrThrow(options.credentialsFile).find("NKEY SEED") == std::string::npos) {
    throw Failure(Failure::Kind::badArgument, options.credentialsFile + " is not a NATS .creds file");
  }
}

Message copy(natsMsg* message) {
  const int size = natsMsg_GetDataLength(message);
  return {natsMsg_GetSubject(message),
          size > 0 ? std::string(natsMsg_GetData(message), size) : std::string()};
}

}  // namespace

std::vector<Broker> readBrokers(const BrokerOptions& options) {
  std::vector<Broker> brokers;
  // All are read before any is named in an error: a comma in a password makes a part of it look like a host.
  std::istringstream list(options.url + ",");
  for (std::string url; std::getline(list, url, ',');) {
    if (!brokers.empty() && url.find("://") == std::string::npos && url.find('@') != std::string::npos)
      throw Failure(Failure::Kind::badArgument, "in --nats, write a comma in a password or token as %2C");
    brokers.push_back(readBroker(url, options));
  }
  for (const Broker& broker : brokers) {
    checkCredentials(broker.options);
    configure(broker);
  }
  return brokers;
}

struct Connection::State {
  ~State() {
    // Closing ends every wait, and spares the subscriptions a word with a broker that may have stalled.
    if (connection) natsConnection_Close(connection.get());
    for (std::thread& listener : listeners) listener.join();
  }

  jsCtx* jetStream() {
    if (!context) {
      jsOptions options;
      jsOptions_Init(&options);
      options.Wait = patienceMs;
      jsCtx* made = nullptr;
      must(natsConnection_JetStream(&made, connection.get(), &options));
      context.reset(made);
    }
    return context.get();
  }

  Owned<natsConnection> connection{nullptr, natsConnection_Destroy};
  Owned<jsCtx> context{nullptr, jsCtx_Destroy};
  Owned<natsSubscription> reader{nullptr, natsSubscription_Destroy};
  std::vector<std::thread> listeners;
};

Connection::Connection(const Broker& broker) : state_(std::make_unique<State>()) {
  natsConnection* made = nullptr;
  must(natsConnection_Connect(&made, configure(broker).get()));
  state_->connection.reset(made);
}

Connection::~Connection() = default;

void Connection::check() const {
  // A refusal leaves the connection open. Its text is not read, since libnats may be writing it.
  const char* unread = nullptr;
  const natsStatus last = natsConnection_GetLastError(state_->connection.get(), &unread);
  if (last == NATS_NOT_PERMITTED)
    throw Failure(Failure::Kind::forbidden, "it denies this user one of Colla's subjects");
  if (natsConnection_Status(state_->connection.get()) != NATS_CONN_STATUS_CONNECTED)
    must(NATS_CONNECTION_CLOSED);
}

std::size_t Connection::payloadBytes() const {
  return std::clamp<std::int64_t>(natsConnection_GetMaxPayload(state_->connection.get()), 0, largestPayload);
}

void Connection::publish(const std::string& subject, std::string_view bytes) {
  must(natsConnection_Publish(state_->connection.get(), subject.c_str(), bytes.data(), bytes.size()));
}

void Connection::flush() { must(natsConnection_FlushTimeout(state_->connection.get(), patienceMs)); }

// Not libnats's callbacks, which may still run after their subscription is destroyed.
void Connection::listen(const std::string& subject, std::function<void(const Message&)> take) {
  natsSubscription* made = nullptr;
  must(natsConnection_SubscribeSync(&made, state_->connection.get(), subject.c_str()));
  Owned<natsSubscription> owned(made, natsSubscription_Destroy);
  state_->listeners.emplace_back([subscription = std::move(owned), take = std::move(take)]() mutable {
    os::nameThread("colla-nats-in");
    natsStatus status = NATS_OK;
    while (status == NATS_OK || status == NATS_TIMEOUT || status == NATS_SLOW_CONSUMER ||
           status == NATS_NO_RESPONDERS) {
      natsMsg* got = nullptr;
      status = natsSubscription_NextMsg(&got, subscription.get(), patienceMs);
      const Owned<natsMsg> message(got, natsMsg_Destroy);
      if (status == NATS_OK) take(copy(got));
    }
    subscription.reset();
    releaseThread();
  });
}

StreamState Connection::openStream(const StreamSpec& stream) {
  jsStreamInfo* got = nullptr;
  jsErrCode code{};
  natsStatus status = js_GetStreamInfo(&got, state_->jetStream(), stream.name, nullptr, &code);
  if (code == JSStreamNotFoundErr) {
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    const char* subjects = stream.subjects;
    config.Name = stream.name;
    config.Subjects = &subjects;
    config.SubjectsLen = 1;
    config.Storage = js_FileStorage;
    config.MaxAge = std::chrono::duration_cast<std::chrono::nanoseconds>(stream.keep).count();
    status = js_AddStream(&got, state_->jetStream(), &config, nullptr, &code);
    // Another has made it meanwhile.
    if (code == JSStreamNameExistErr)
      status = js_GetStreamInfo(&got, state_->jetStream(), stream.name, nullptr, &code);
  }
  const Owned<jsStreamInfo> info(got, jsStreamInfo_Destroy);
  if (status != NATS_OK) check();
  must(status);
  return {info->Created, info->State.FirstSeq, info->State.LastSeq};
}

void Connection::store(const std::string& subject, std::string_view bytes) {
  const natsStatus status =
      js_Publish(nullptr, state_->jetStream(), subject.c_str(), bytes.data(), bytes.size(), nullptr, nullptr);
  if (status != NATS_OK) check();
  if (status == NATS_NO_RESPONDERS) throw Failure(Failure::Kind::unavailable, "its stream has gone");
  must(status);
}

void Connection::read(const StreamSpec& stream, std::uint64_t after) {
  jsSubOptions options;
  jsSubOptions_Init(&options);
  options.Stream = stream.name;
  options.Ordered = true;
  options.Config.DeliverPolicy = js_DeliverByStartSequence;
  options.Config.OptStartSeq = after + 1;
  natsSubscription* made = nullptr;
  must(js_SubscribeSync(&made, state_->jetStream(), stream.subjects, nullptr, &options, nullptr));
  state_->reader.reset(made);
  // The broker's flow control is the bound. These limits would drop what is within it.
  must(natsSubscription_SetPendingLimits(made, -1, -1));
}

std::optional<Message> Connection::next(engine::Seconds patience) {
  natsMsg* got = nullptr;
  const natsStatus status = natsSubscription_NextMsg(&got, state_->reader.get(), patience.count() * 1000);
  const Owned<natsMsg> message(got, natsMsg_Destroy);
  if (status == NATS_TIMEOUT) return std::nullopt;
  if (status != NATS_OK) check();
  must(status);
  jsMsgMetaData* found = nullptr;
  must(natsMsg_GetMetaData(&found, got));
  const Owned<jsMsgMetaData> about(found, jsMsgMetaData_Destroy);
  Message taken = copy(got);
  taken.sequence = about->Sequence.Stream;
  return taken;
}

bool Connection::drained() {
  jsConsumerInfo* got = nullptr;
  must(natsSubscription_GetConsumerInfo(&got, state_->reader.get(), nullptr, nullptr));
  return Owned<jsConsumerInfo>(got, jsConsumerInfo_Destroy)->NumPending == 0;
}

void releaseThread() { nats_ReleaseThreadMemory(); }

}  // namespace colla::server::fleet
