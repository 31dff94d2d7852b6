#include "server/fleet/uplink/uplink.hpp"

#include <unistd.h>

#include <array>
#include <optional>
#include <utility>

#include "server/fleet/nats/subjects.hpp"
#include "server/fleet/uplink/log_uploader.hpp"
#include "server/fleet/uplink/state_publisher.hpp"
#include "server/live/engine_service.hpp"
#include "server/log/performance_log.hpp"
#include "server/support/failure.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server {
namespace {

// At shutdown, for the end of the log and then for the goodbye. Only a broker that stalls uses it up.
constexpr Seconds grace{0.4};

std::string machineName() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

}  // namespace

// On the network's strand, once it is made.
struct Uplink::State {
  State(web::ApiServer& owner, EngineService& served) : api(owner), engine(served) {}

  void start(Strand& loader, const std::string& dataFolder, const std::vector<fleet::Broker>& brokers,
             const std::string& name) {
    const auto uploader = std::make_shared<fleet::LogUploader>(
        dataFolder, name, [this](const fleet::Uploaded& uploaded) { publisher->show(uploaded); });
    publisher.emplace(api, engine, loader, brokers, name, uploader, outage.ofLive());
    uploading.emplace(brokers, uploader, api.network(), outage.ofLog());
  }

  web::ApiServer& api;
  EngineService& engine;
  fleet::Outage outage{[this](const std::string& text) { engine.alarm({"nats", text}); }};
  std::optional<fleet::StatePublisher> publisher;
  std::optional<fleet::Link> uploading;

  bool stopped = false;
};

Uplink::Uplink(web::ApiServer& api, EngineService& engine, Strand& loader, const FleetOptions& options,
               const std::optional<std::string>& logFolder) {
  if (!options.name.empty()) {
    fleet::checkName(options.name);
    engine.log().setServerName(options.name);
  }
  if (options.broker.url.empty()) return;
  if (!logFolder)
    throw Failure(Failure::Kind::badArgument, "--nats publishes the log, so it cannot go with --no-log");
  const std::vector<fleet::Broker> brokers = fleet::readBrokers(options.broker);
  const std::string name = options.name.empty() ? machineName() : options.name;
  fleet::checkName(name);
  engine.log().setServerName(name);
  state_ = std::make_unique<State>(api, engine);
  api.network().await([&] { state_->start(loader, *logFolder, brokers, name); });
}

Uplink::~Uplink() { stop(); }

void Uplink::stop() {
  if (!state_ || std::exchange(state_->stopped, true)) return;
  state_->uploading->stop(serverTime() + grace);
  state_->api.network().await([this] { state_->publisher->leave(); });
  state_->publisher->stop(serverTime() + grace);
  state_->api.network().await([] {});
}

}  // namespace colla::server
