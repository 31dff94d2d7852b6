#include "server/web/http/api_server.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <utility>

#include "server/requests/requests.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/metrics.hpp"
#include "server/web/http/acceptor.hpp"
#include "server/web/http/addresses.hpp"
#include "server/web/http/certificate.hpp"

namespace colla::server::net {
namespace {

// How often clients, the tokens and the clock are looked over: wake-ups against prompt news.
constexpr Seconds reviewPeriod{0.25};
// A smaller change of the system's clock is taken for a delay between reading the two clocks.
constexpr Seconds smallestStep{0.9};

metrics::Number clockSteps("clock_steps_total",
                           "Times that the system's clock was set, or the machine slept.");

Seconds clockOffset() { return std::chrono::system_clock::now().time_since_epoch() - serverTime(); }

}  // namespace

struct Front::Parts {
  Parts(Front& front, const FrontOptions& options, const std::string& dataFolder)
      : hub(front.hub_),
        notices([this](const std::string& text) { warn(text); }),
        keeper(options, dataFolder, front.network_),
        porter(options, {front.routes_, front.hub_, front.network_}, keeper),
        web(options, front.network_, porter, notices),
        timer(front.network_) {
    const bool generated = options.tls && options.certificateFile.empty();
    if (generated) {
      generateCertificate(options, dataFolder);
    } else if (!options.certificateFile.empty()) {
      readCertificate(options);
    }
    keeper.open(front.routes_, {.urls = [this] { return web.publicUrls(); },
                                .authorityPath = generated ? authorityPath : "",
                                .changed = [this] { web.checkTokens(keeper); },
                                .warn = [this](const std::string& text) { warn(text); }});
  }

  void generateCertificate(const FrontOptions& options, const std::string& dataFolder) {
    const access::Certificate made =
        access::obtainCertificate(dataFolder, certificateNames(options.address.host, options.allowedHosts));
    web.useTls(TlsContext::forServer(made.certificateAndKey, made.certificateAndKey));
    porter.demandTls(made.authority);
  }

  void readCertificate(const FrontOptions& options) {
    const std::string chain = readOrThrow(options.certificateFile);
    const std::string key = options.keyFile.empty() ? chain : readOrThrow(options.keyFile);
    try {
      web.useTls(TlsContext::forServer(chain, key));
    } catch (const Failure& failure) {
      throw Failure(failure.kind(), "cannot use " + options.certificateFile + ": " + failure.what());
    }
    porter.demandTls({});
  }

  void warn(const std::string& text) {
    log::warning(text);
    hub.warn(text, serverTime());
  }

  void review() {
    const Seconds now = serverTime();
    timer.at(now + reviewPeriod, [this] { review(); });
    keeper.refresh();
    web.review(now);
    hub.flush(now);
    notices.flush(now);
    const Seconds step = clockOffset() - offset;
    offset += step;
    if (std::chrono::abs(step) < smallestStep) return;
    clockSteps.add();
    warn(fmt::format("the system's clock went {} by {:.0f} s; the music keeps its own time",
                     step.count() > 0 ? "forward" : "back", std::abs(step.count())));
  }

  api::Hub& hub;
  Notices notices;
  access::Keeper keeper;
  Porter porter;
  WebServer web;
  Timer timer;
  Seconds offset = clockOffset();
};

Front::Front(const FrontOptions& options, const std::string& dataFolder, api::Hub::Watch watch)
    : hub_(std::move(watch)), parts_(std::make_unique<Parts>(*this, options, dataFolder)) {
  api::addBasicRequests(routes_);
}

Front::~Front() { close(); }

void Front::chooseHub(HubChooser chooser) { parts_->porter.chooseHub(std::move(chooser)); }

void Front::open() {
  const std::string url = parts_->web.url();
  log::info("the dashboard is at " + url + "; Ctrl-C stops the server");
  for (const std::string& other : parts_->web.publicUrls()) log::info("other devices find it at " + other);
  network_.await([&] {
    parts_->keeper.explain(url);
    parts_->web.start();
    parts_->review();
  });
  // The server goes on whether or not anyone reads this.
  writeAll(STDOUT_FILENO, url + "\n");
}

void Front::close() {
  if (!parts_) return;
  parts_->web.close();
  network_.stop();
  parts_.reset();
}

}  // namespace colla::server::net
