#include "server/fleet/hub/hub_service.hpp"

#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include "server/codec/convert.hpp"
#include "server/fleet/hub/archiver.hpp"
#include "server/fleet/hub/server_mirror.hpp"
#include "server/fleet/nats/channel.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/log_requests.hpp"
#include "server/requests/requests.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/failure.hpp"
#include "server/support/metrics.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::fleet {
namespace {

constexpr Seconds tickInterval{0.25};
// At shutdown, for the archive's last transaction.
constexpr Seconds grace{0.5};

metrics::Number serversOnline("hub_servers_online", "Servers that this hub hears.");
metrics::Number serverClients("hub_server_clients", "Clients that watch a server through this hub.");
metrics::Number archiveBacklog("archive_backlog",
                               "Items of the servers' logs that this hub's archive lacks.");

}  // namespace

// On the network's strand, apart from its making and `stop`.
class HubService::State {
 public:
  State(web::ApiServer& api, const std::string& dataFolder, const Retention& retention)
      : api_(api),
        archiver_(std::make_shared<Archiver>(dataFolder, retention,
                                             Archiver::Events{std::bind_front(&State::archived, this),
                                                              std::bind_front(&State::missing, this)})),
        logRequests_(api, dataFolder) {
    api.chooseBroadcaster(std::bind_front(&State::choose, this));
    web::Routes& routes = api.routes();
    requests::addBasicRequests(routes);
    requests::addAccessRequests(routes, api.authenticator());
    routes.add(v1::Request::kSubscribe, std::bind_front(&State::subscribe, this));
    routes.add(v1::Request::kGetVariable, std::bind_front(&State::getVariable, this));
    routes.add(v1::Request::kGetNotation, std::bind_front(&State::getNotation, this));
    routes.otherwise([](const web::CallPtr&) {
      throw Failure(Failure::Kind::forbidden,
                    "this is a hub, which only shows its servers; ask the server itself");
    });
  }

  void start(const std::vector<Broker>& brokers) {
    archived(archiver_->archived());
    channel_.emplace(
        brokers,
        std::vector<Channel::Listener>{
            {std::string(liveSubject) + ".*", std::bind_front(&State::hearLive, this)},
            {subjectOf(replySubject, identity_) + ".*", std::bind_front(&State::hearReply, this)}},
        api_.network(), std::bind_front(&State::callRoll, this), outage_.ofLive());
    archiving_.emplace(brokers, archiver_, api_.network(), outage_.ofLog());
    tick();
  }

  void stop() {
    channel_->stop({});
    archiving_->stop(serverTime() + grace);
    api_.network().await([this] { timer_.cancel(); });
    logRequests_.stop();
    api_.close();
  }

 private:
  std::shared_ptr<ServerMirror> mirrorOf(const std::string& name) {
    if (const auto found = mirrors_.find(name); found != mirrors_.end()) return found->second;
    auto mirror = std::make_shared<ServerMirror>(
        name, [this, name](v1::fleet::Ask ask) { send(subjectOf(askSubject, name), std::move(ask)); },
        serverTime());
    byBroadcaster_[&mirror->broadcaster()] = mirror.get();
    return mirrors_[name] = std::move(mirror);
  }

  // Null when there are too many. Names that only clients have spoken take no server's place.
  ServerMirror* admit(const std::string& name) {
    const auto found = mirrors_.find(name);
    if (found == mirrors_.end() || !found->second->known()) {
      if (known_ >= mostServers) return nullptr;
      ++known_;
    }
    return mirrorOf(name).get();
  }

  // A display may well be switched on before its server.
  std::shared_ptr<web::TopicBroadcaster> choose(const std::string& name) {
    checkName(name);
    const std::shared_ptr<ServerMirror> mirror = mirrorOf(name);
    return {mirror, &mirror->broadcaster()};
  }

  void send(const std::string& subject, v1::fleet::Ask ask) {
    ask.set_hub(identity_);
    channel_->send(subject, ask.body_case(), ask.SerializeAsString());
  }

  void hearLive(const Message& message, Seconds arrived) {
    const std::optional<std::string> name = nameIn(message.subject);
    v1::fleet::Live live;
    if (!name || !live.ParseFromString(message.bytes) || live.instance().empty() ||
        !std::isfinite(live.time()))
      return countJunk();
    if (!live.outbox().log().empty())
      archiver_->expect({*name, live.outbox().log()}, live.outbox().acknowledged());
    ServerMirror* mirror = admit(*name);
    if (mirror == nullptr) return;
    const bool was = mirror->online();
    mirror->hear(live, arrived);
    if (mirror->online() != was) console::info(*name + (was ? " has shut down" : " is online"));
  }

  void hearReply(const Message& message, Seconds arrived) {
    const auto found = mirrors_.find(nameIn(message.subject).value_or(""));
    v1::fleet::Reply reply;
    if (found == mirrors_.end() || !reply.ParseFromString(message.bytes)) return countJunk();
    found->second->hear(std::move(reply), arrived);
  }

  void archived(const Positions& positions) {
    for (const auto& position : positions) {
      if (ServerMirror* mirror = admit(position.first.first))
        mirror->archived(position.first.second, position.second);
    }
    stale_ = true;
  }

  void missing(const Origin& origin, std::uint64_t after) {
    console::info("asking " + origin.first + " for a part of its log that the archive lacks");
    v1::fleet::Ask ask;
    ask.mutable_resend()->set_log(origin.second);
    ask.mutable_resend()->set_after(after);
    send(subjectOf(askSubject, origin.first), std::move(ask));
  }

  void callRoll() {
    v1::fleet::Ask ask;
    ask.mutable_state();
    send(askSubject, std::move(ask));
  }

  void tick() {
    const Seconds now = serverTime();
    timer_.at(now + tickInterval, [this] { tick(); });
    std::erase_if(mirrors_, [this](const auto& named) {
      return !named.second->known() && named.second.use_count() == 1 &&
             byBroadcaster_.erase(&named.second->broadcaster()) > 0;
    });
    std::int64_t online = 0;
    std::int64_t clients = 0;
    std::uint64_t backlog = 0;
    known_ = 0;
    for (const auto& named : mirrors_) {
      ServerMirror& mirror = *named.second;
      const bool was = mirror.online();
      mirror.tick(now);
      if (was && !mirror.online()) console::warning(named.first + " is silent");
      known_ += mirror.known() ? 1 : 0;
      online += mirror.online() ? 1 : 0;
      clients += mirror.broadcaster().subscribers();
      backlog += mirror.backlog();
    }
    serversOnline.set(online);
    serverClients.set(clients);
    archiveBacklog.set(backlog);
    if (std::exchange(stale_, false)) logRequests_.refresh();
    if (api_.broadcaster().wanted(v1::TOPIC_OVERVIEW)) publishOverview(now);
  }

  void publishOverview(Seconds now) {
    v1::Overview overview;
    for (const auto& named : mirrors_) {
      if (named.second->known()) named.second->describe(*overview.add_servers(), now);
    }
    overview.set_connected(outage_.connected());
    v1::Status status;
    api_.broadcaster().fillStatus(status);
    for (const v1::Alarm& raised : status.alarms()) {
      v1::Overview::Alarm& alarm = *overview.add_alarms();
      alarm.set_key(raised.key());
      alarm.set_text(raised.text());
      alarm.set_since(raised.since());
    }
    api_.broadcaster().publishState(v1::TOPIC_OVERVIEW, overview, now);
  }

  const ServerMirror& mirrorFor(const web::Call& call) const {
    const auto found = byBroadcaster_.find(&call.context().broadcaster);
    if (found == byBroadcaster_.end())
      throw Failure(Failure::Kind::wrongState,
                    "this is a hub; connect to /ws?server=NAME for one of its servers");
    return *found->second;
  }

  void subscribe(const web::CallPtr& call) {
    requests::here(call, [&] {
      web::Interests interests = web::readInterests(call->request.subscribe());
      web::TopicBroadcaster& broadcaster = call->context().broadcaster;
      broadcaster.hold(interests.variables);
      if (byBroadcaster_.contains(&broadcaster)) {
        for (const std::string& name : interests.variables)
          broadcaster.seed(name, mirrorFor(*call).variable(name));
      } else if (interests.topics.contains(v1::TOPIC_OVERVIEW) && !broadcaster.wanted(v1::TOPIC_OVERVIEW)) {
        publishOverview(serverTime());
      }
      call->session->subscribe(std::move(interests), call->request.subscribe().keep_score());
    });
  }

  void getVariable(const web::CallPtr& call) const {
    requests::here(call, [&] {
      const std::string name = web::withDollar(call->request.get_variable().name());
      const engine::Datum value = mirrorFor(*call).variable(name);
      if (value == engine::Datum{})
        throw Failure(Failure::Kind::notFound,
                      "a hub has only the variables that displays show, and no " + name);
      call->response().mutable_variable()->set_name(name);
      codec::fill(*call->response().mutable_variable()->mutable_value(), value);
    });
  }

  void getNotation(const web::CallPtr& call) const {
    requests::here(call, [&] { *call->response().mutable_notation() = mirrorFor(*call).notation(); });
  }

  web::ApiServer& api_;
  const std::string identity_ = newIdentity();
  const std::shared_ptr<Archiver> archiver_;
  requests::LogRequests logRequests_;
  std::map<std::string, std::shared_ptr<ServerMirror>> mirrors_;
  std::map<const web::TopicBroadcaster*, ServerMirror*> byBroadcaster_;
  std::size_t known_ = 0;
  bool stale_ = false;  // the list of performances
  Outage outage_{[this](const std::string& text) {
    api_.broadcaster().read({Entry{0, serverTime(), Alarm{"nats", text}}});
  }};
  Timer timer_{api_.network()};
  std::optional<Channel> channel_;
  std::optional<Link> archiving_;
};

HubService::HubService(web::ApiServer& api, const std::vector<Broker>& brokers, const std::string& dataFolder,
                       const Retention& retention)
    : state_(std::make_unique<State>(api, dataFolder, retention)) {
  api.network().await([&] { state_->start(brokers); });
}

HubService::~HubService() { state_->stop(); }

}  // namespace colla::server::fleet
