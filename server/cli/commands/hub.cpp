#include "server/cli/commands/hub.hpp"

#include "server/fleet/hub/hub_service.hpp"
#include "server/support/daemon.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server {

int runHub(const HubOptions& options) {
  const Daemon daemon(options.logLevel);
  const std::vector<fleet::Broker> brokers = fleet::readBrokers(options.broker);
  web::ApiServer api(options.api, options.dataFolder, [](const std::string&, bool) {});
  const fleet::HubService service(api, brokers, options.dataFolder, options.retention);
  api.open();
  daemon.awaitSignal();
  return 0;
}

}  // namespace colla::server
