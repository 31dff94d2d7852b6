#include "server/net/front.hpp"

#include <unistd.h>

#include <utility>

#include "server/api/requests/requests.hpp"
#include "server/commands/console.hpp"
#include "server/files/disk.hpp"
#include "server/net/web_server.hpp"
#include "server/support/log.hpp"

namespace colla::server::net {

Front::Front(const FrontOptions& options, const std::string& /*dataFolder*/, api::Hub::Watch watch)
    : hub_(std::move(watch)),
      web_(std::make_unique<WebServer>(options, api::Context{routes_, hub_, network_})) {
  api::addBasicRequests(routes_);
  if (web_->onLoopback()) return;
  printProblem("WARNING: listening on " + options.address.host +
               " with no access control. Use it only on a network that you trust.");
}

Front::~Front() { close(); }

void Front::chooseHub(HubChooser chooser) { web_->chooseHub(std::move(chooser)); }

void Front::open() {
  web_->start();
  // The server goes on whether or not anyone reads this.
  writeAll(STDOUT_FILENO, web_->url() + "\n");
  log::info("the dashboard is at " + web_->url() + "; Ctrl-C stops the server");
}

void Front::close() {
  if (std::exchange(closed_, true)) return;
  web_->close();
  network_.stop();
  web_.reset();
}

}  // namespace colla::server::net
