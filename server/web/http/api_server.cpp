#include "server/web/http/api_server.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <utility>

#include "server/support/console_messages.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/metrics.hpp"
#include "server/web/http/acceptor.hpp"
#include "server/web/http/addresses.hpp"
#include "server/web/http/certificate.hpp"

namespace colla::server::web {
namespace {

// How often clients, the tokens and the clock are looked over: wake-ups against prompt news.
constexpr Seconds reviewPeriod{0.25};
// A smaller change of the system's clock is taken for a delay between reading the two clocks.
constexpr Seconds smallestStep{0.9};

metrics::Number clockSteps("clock_steps_total",
                           "Times that the system's clock was set, or the machine slept.");

Seconds clockOffset() { return std::chrono::system_clock::now().time_since_epoch() - serverTime(); }

}  // namespace

struct ApiServer::Parts {
  Parts(ApiServer& api, const ApiOptions& options, const std::string& dataFolder)
      : broadcaster(api.broadcaster_),
        warnings([this](const std::string& text) { warn(text); }),
        authenticator(options, dataFolder, api.network_),
        router(options, {api.routes_, api.broadcaster_, api.network_}, authenticator),
        acceptor(options, api.network_, router, warnings),
        timer(api.network_) {
    const bool generated = options.tls && options.certificateFile.empty();
    if (generated) {
      generateCertificate(options, dataFolder);
    } else if (!options.certificateFile.empty()) {
      readCertificate(options);
    }
    authenticator.open({.urls = [this] { return acceptor.publicUrls(); },
                        .authorityPath = generated ? authorityPath : "",
                        .changed = [this] { acceptor.checkTokens(authenticator); },
                        .warn = [this](const std::string& text) { warn(text); }});
  }

  void generateCertificate(const ApiOptions& options, const std::string& dataFolder) {
    const access::Certificate made =
        access::obtainCertificate(dataFolder, certificateNames(options.address.host, options.allowedHosts));
    acceptor.useTls(TlsContext::forServer(made.certificateAndKey, made.certificateAndKey));
    router.demandTls(made.authority);
  }

  void readCertificate(const ApiOptions& options) {
    const std::string chain = readOrThrow(options.certificateFile);
    const std::string key = options.keyFile.empty() ? chain : readOrThrow(options.keyFile);
    try {
      acceptor.useTls(TlsContext::forServer(chain, key));
    } catch (const Failure& failure) {
      throw Failure(failure.kind(), "cannot use " + options.certificateFile + ": " + failure.what());
    }
    router.demandTls({});
  }

  void warn(const std::string& text) {
    console::warning(text);
    broadcaster.warn(text, serverTime());
  }

  void review() {
    const Seconds now = serverTime();
    timer.at(now + reviewPeriod, [this] { review(); });
    authenticator.refresh();
    acceptor.review(now);
    broadcaster.flush(now);
    warnings.flush(now);
    const Seconds step = clockOffset() - offset;
    offset += step;
    if (std::chrono::abs(step) < smallestStep) return;
    clockSteps.add();
    warn(fmt::format("the system's clock went {} by {:.0f} s; the music keeps its own time",
                     step.count() > 0 ? "forward" : "back", std::abs(step.count())));
  }

  TopicBroadcaster& broadcaster;
  ClientWarnings warnings;
  access::Authenticator authenticator;
  HttpRouter router;
  Acceptor acceptor;
  Timer timer;
  Seconds offset = clockOffset();
};

ApiServer::ApiServer(const ApiOptions& options, const std::string& dataFolder, TopicBroadcaster::Watch watch)
    : broadcaster_(std::move(watch)), parts_(std::make_unique<Parts>(*this, options, dataFolder)) {}

ApiServer::~ApiServer() { close(); }

access::Authenticator& ApiServer::authenticator() { return parts_->authenticator; }

void ApiServer::chooseBroadcaster(BroadcasterChooser chooser) {
  parts_->router.chooseBroadcaster(std::move(chooser));
}

void ApiServer::open() {
  const std::string url = parts_->acceptor.url();
  console::info("the dashboard is at " + url + "; Ctrl-C stops the server");
  for (const std::string& other : parts_->acceptor.publicUrls())
    console::info("other devices find it at " + other);
  network_.await([&] {
    parts_->authenticator.explain(url);
    parts_->acceptor.start();
    parts_->review();
  });
  // The server goes on whether or not anyone reads this.
  writeAll(STDOUT_FILENO, url + "\n");
}

void ApiServer::close() {
  if (!parts_) return;
  parts_->acceptor.close();
  network_.stop();
  parts_.reset();
}

}  // namespace colla::server::web
