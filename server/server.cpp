#include "server/server.hpp"

#include <future>

#include "server/requests/requests.hpp"
#include "server/support/console_messages.hpp"
#include "server/web/access/permissions.hpp"

namespace colla::server {
namespace {

namespace record = engine::record;

void printEntry(const Entry& entry) {
  if (const auto* input = std::get_if<InputSpec>(&entry.body))
    return console::info("input: " + toText(*input));
  const auto* made = std::get_if<engine::Record>(&entry.body);
  if (made == nullptr) return;
  const auto placed = [](const auto& problem) {
    return problem.where.empty() ? problem.text : problem.where + ": " + problem.text;
  };
  if (const auto* error = std::get_if<record::Error>(&made->body)) return console::error(placed(*error));
  if (const auto* warning = std::get_if<record::Warning>(&made->body))
    return console::warning(placed(*warning));
  if (const auto* info = std::get_if<record::Info>(&made->body)) return console::info(info->text);
  if (const auto* score = std::get_if<record::ScoreChange>(&made->body))
    return console::info("loaded " + score->name);
  if (const auto* change = std::get_if<record::TransportChange>(&made->body))
    console::info(toText(change->state));
}

}  // namespace

Server::Server(const ServeOptions& options)
    : api_(options.api, options.dataFolder,
           [this](const std::string& name, bool watched) { services_.engine.watch(name, watched); }),
      services_(options, [this](const Batch& batch) { pass(batch); }) {
  try {
    assemble(options);
  } catch (...) {
    // The strands must end before the parts that they call.
    stop();
    throw;
  }
}

void Server::assemble(const ServeOptions& options) {
  EngineService& engine = services_.engine;
  Strand& loader = services_.jobs.loader();
  const std::string& folder = options.dataFolder;
  web::Routes& routes = api_.routes();

  routes.guard([this](const web::Call& call) {
    if (access::permissionFor(call.request).lockForbids) lock_.refuseIfOn();
  });
  requests::addBasicRequests(routes);
  requests::addAccessRequests(routes, api_.authenticator());
  requests::addSubscribeRequest(routes, engine,
                                [this](Task then) { pieces_->refreshLibrary(std::move(then)); });
  requests::addEngineRequests(routes, engine);
  requests::addInputRequests(routes, services_.capture, engine);
  requests::addScoreRequests(routes, {engine, loader, lock_, folder});

  outputs_.emplace(api_, engine, folder, options.outputs, options.osc.allowedDestinations);
  resumeOffer_.emplace(api_, engine, folder, options.log);
  uplink_.emplace(api_, engine, loader, options.fleet,
                  options.log.disabled ? std::nullopt : std::optional(folder));
  desk_.emplace(api_, engine, loader, lock_,
                requests::DeskTopic::Options{folder, options.lock, options.autoReload});
  displays_.emplace(api_, loader, folder, engine.reporter());
  pieces_.emplace(api_, engine, loader, lock_, folder,
                  requests::PieceRequests::Hooks{std::bind_front(&requests::DeskTopic::autoReloads, &*desk_),
                                                 std::bind_front(&requests::DeskTopic::showPiece, &*desk_)});
  assembled_ = true;
}

void Server::stop() {
  services_.stop();
  if (uplink_) uplink_->stop();
  if (resumeOffer_) resumeOffer_->stop();
  if (outputs_) outputs_->stop();
  api_.close();
}

void Server::select(const InputSpec& input) {
  const auto selected = std::make_shared<std::promise<void>>();
  std::future<void> done = selected->get_future();
  services_.capture.select(
      input, [](const std::string& name) { return name; },
      [selected](CaptureService::Ticket, const std::exception_ptr& problem) {
        problem ? selected->set_exception(problem) : selected->set_value();
      });
  done.get();
}

void Server::load(SharedFiles files, CompiledScore score) {
  services_.engine.load(std::move(files), std::move(score.program), std::move(score.revisions));
}

void Server::command(std::string name, std::vector<engine::Datum> args) {
  services_.engine.command(std::move(name), std::move(args), "command line");
}

void Server::begin(std::string how) {
  settle();
  outputs_->awaitOpening();
  command(std::move(how));
}

bool Server::resume() {
  settle();
  return resumeOffer_->resume();
}

void Server::settle() {
  const auto settled = std::make_shared<std::promise<void>>();
  const std::future<void> done = settled->get_future();
  services_.engine.post({}, [settled] { settled->set_value(); });
  done.wait();
}

void Server::pass(const Batch& batch) {
  const bool assembled = assembled_;
  if (assembled) {
    desk_->watch(*batch);
    pieces_->watch(*batch);
  }
  api_.network().post([this, batch, assembled] {
    for (const Entry& entry : *batch) printEntry(entry);
    api_.broadcaster().read(*batch);
    if (!assembled) return;
    desk_->read(*batch);
    displays_->read(*batch);
  });
}

}  // namespace colla::server
