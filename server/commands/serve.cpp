// Puts the server together, and takes it apart on a signal.
#include <future>

#include "server/api/requests/requests.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/console.hpp"
#include "server/fleet/uplink.hpp"
#include "server/journal/history_api.hpp"
#include "server/net/front.hpp"
#include "server/osc/address.hpp"
#include "server/outputs/output_api.hpp"
#include "server/services/services.hpp"
#include "server/support/daemon.hpp"
#include "server/support/failure.hpp"
#include "server/support/log.hpp"

namespace colla::server {
namespace {

namespace record = engine::record;

void logEntry(const Entry& entry) {
  if (const auto* input = std::get_if<InputSpec>(&entry.body)) return log::info("input: " + toText(*input));
  const auto* made = std::get_if<engine::Record>(&entry.body);
  if (made == nullptr) return;
  const auto placed = [](const auto& problem) {
    return problem.where.empty() ? problem.text : problem.where + ": " + problem.text;
  };
  if (const auto* error = std::get_if<record::Error>(&made->body)) return log::error(placed(*error));
  if (const auto* warning = std::get_if<record::Warning>(&made->body)) return log::warning(placed(*warning));
  if (const auto* info = std::get_if<record::Info>(&made->body)) return log::info(info->text);
  if (const auto* score = std::get_if<record::ScoreChange>(&made->body))
    return log::info("loaded " + score->name);
  if (const auto* change = std::get_if<record::TransportChange>(&made->body))
    log::info(toText(change->state));
}

class Server {
 public:
  explicit Server(const ServeOptions& options)
      : front_(options.front, options.dataFolder,
               [this](const std::string& name, bool watched) {
                 services_.engine.post([=](engine::Engine& engine, Seconds) { engine.watch(name, watched); });
               }),
        services_(options,
                  [this](const Batch& batch) {
                    front_.network().post([this, batch] {
                      for (const Entry& entry : *batch) logEntry(entry);
                      front_.hub().read(*batch);
                    });
                  }),
        outputs_(front_, services_),
        history_(front_, services_),
        uplink_(front_, services_, options.fleet) {
    api::addSubscribeRequest(front_.routes(), services_);
    api::addScoreRequests(front_.routes(), services_);
    api::addPerformanceRequests(front_.routes(), services_);
    api::addInputRequests(front_.routes(), services_);
  }

  ~Server() {
    services_.stop();
    uplink_.stop();
    history_.stop();
    outputs_.stop();
    front_.close();
  }

  void open() { front_.open(); }

  // The user named this file, so it may be anywhere.
  void select(const InputSpec& input) {
    const auto selected = std::make_shared<std::promise<void>>();
    std::future<void> done = selected->get_future();
    services_.capture.select(
        input, [](const std::string& name) { return name; },
        [selected](CaptureService::Ticket, const std::exception_ptr& problem) {
          problem ? selected->set_exception(problem) : selected->set_value();
        });
    done.get();
  }

  void load(SharedFiles files, engine::ProgramPtr program) {
    services_.engine.load(std::move(files), std::move(program));
  }

  void command(std::string name, std::vector<engine::Datum> args = {}) {
    services_.engine.command(std::move(name), std::move(args), "command line");
  }

  // Returns once all that was asked of the engine is on its way to the hub, ahead of any client.
  void settle() {
    const auto settled = std::make_shared<std::promise<void>>();
    const std::future<void> done = settled->get_future();
    services_.engine.post({}, [settled] { settled->set_value(); });
    done.wait();
  }

 private:
  net::Front front_;
  Services services_;
  OutputApi outputs_;
  HistoryApi history_;
  Uplink uplink_;
};

}  // namespace

int runServe(ServeOptions options) {
  if (options.osc.host.empty()) {
    options.osc.host = options.front.address.host;
  } else if (options.osc.host != options.front.address.host && !osc::literalAddress({options.osc.host, 0})) {
    throw Failure(Failure::Kind::badArgument,
                  "--osc-host takes an address, such as 0.0.0.0, not " + options.osc.host);
  }
  SharedFiles files;
  engine::Loaded loaded;
  if (options.score) {
    files =
        std::make_shared<ScoreFiles>(ScoreFiles::onDisk(*options.score, options.dataFolder, options.import));
    loaded = files->load();
    printDiagnostics(loaded.diagnostics);
    if (!loaded.program) return 1;
  }

  const Daemon daemon(options.logLevel);
  Server server(options);
  if (options.input.kind != InputSpec::Kind::none) server.select(options.input);
  if (files) server.load(files, std::move(loaded.program));
  if (options.writtenJumpsOnly) server.command("recovery", {{false}});
  if (options.start || options.play) server.command(options.start ? "start" : "play");
  server.settle();
  server.open();
  if (options.input.kind == InputSpec::Kind::none) {
    log::info("there is no input yet; choose one with --input, \"colla ctl input\" or the dashboard");
  }

  daemon.awaitSignal();
  return 0;
}

}  // namespace colla::server
