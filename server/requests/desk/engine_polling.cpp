#include "server/requests/desk/engine_polling.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "colla/v1/api.pb.h"
#include "server/codec/convert_scenarios.hpp"
#include "server/live/engine_service.hpp"

namespace colla::server::requests {
namespace {

// Between polls: wake-ups against how soon a button answers.
constexpr Seconds pollPeriod{0.1};
// Very large scenarios are polled less often, so that it takes no more than this share of a strand.
constexpr double pollShare = 0.02;

}  // namespace

EnginePolling::EnginePolling(web::ApiServer& api, EngineService& engine, ShowStatus showStatus)
    : network_(api.network()),
      broadcaster_(api.broadcaster()),
      engine_(engine),
      showStatus_(std::move(showStatus)) {}

void EnginePolling::start() {
  broadcaster_.publishState(v1::TOPIC_SCENARIOS, scenarios_, serverTime());
  poll();
}

void EnginePolling::poll() {
  engine_.post([this, withScenarios = broadcaster_.wanted(v1::TOPIC_SCENARIOS)](const engine::Engine& engine,
                                                                                Seconds now) {
    const Seconds began = serverTime();
    std::optional<std::vector<engine::ScenarioStatus>> scenarios;
    if (withScenarios) scenarios = engine.scenarios();
    network_.post([this, now, status = engine.status(), scenarios = std::move(scenarios),
                   cost = serverTime() - began] {
      const Seconds arrived = serverTime();
      showStatus_(status);
      if (scenarios) publish(*scenarios, now);
      const Seconds rest =
          scenarios && !scenarios->empty() ? std::max(cost, serverTime() - arrived) / pollShare : Seconds{};
      timer_.at(arrived + std::clamp(rest, pollPeriod, 10 * pollPeriod), [this] { poll(); });
    });
  });
}

void EnginePolling::publish(const std::vector<engine::ScenarioStatus>& scenarios, Seconds time) {
  v1::Scenarios state;
  state.set_time(scenarios_.time());
  for (const engine::ScenarioStatus& scenario : scenarios)
    codec::fill(*state.add_scenarios(), scenario, false);
  if (state.SerializeAsString() == scenarios_.SerializeAsString()) return;
  scenarios_ = std::move(state);
  scenarios_.set_time(time.count());
  broadcaster_.publishState(v1::TOPIC_SCENARIOS, scenarios_, serverTime());
}

}  // namespace colla::server::requests
