// The parts of `colla serve`, put together. The thread that made it may call it.
#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "server/fleet/uplink/uplink.hpp"
#include "server/live/services.hpp"
#include "server/requests/desk/desk_topic.hpp"
#include "server/requests/displays/display_requests.hpp"
#include "server/requests/output_requests.hpp"
#include "server/requests/pieces/piece_requests.hpp"
#include "server/requests/resume_offer.hpp"
#include "server/serve_options.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server {

class Server {
 public:
  // Throws Failure. Clients come in once the API server is opened.
  explicit Server(const ServeOptions& options);
  ~Server() { stop(); }

  web::ApiServer& api() { return api_; }

  // The user named this file, so it may be anywhere. Throws Failure.
  void select(const InputSpec& input);
  void load(SharedFiles files, CompiledScore score);
  void command(std::string name, std::vector<engine::Datum> args = {});
  // "start" or "play", once the outputs are open.
  void begin(std::string how);
  // Goes on from where a crash cut the last run off. False when none did.
  bool resume();
  // Returns once all that was asked of the engine is on its way to the broadcaster, ahead of any client.
  void settle();

 private:
  void assemble(const ServeOptions& options);
  void stop();
  // On the engine's strand.
  void pass(const Batch& batch);

  std::atomic<bool> assembled_ = false;
  requests::ConcertLock lock_;
  web::ApiServer api_;
  Services services_;
  std::optional<requests::OutputRequests> outputs_;
  std::optional<requests::ResumeOffer> resumeOffer_;
  std::optional<Uplink> uplink_;
  std::optional<requests::DeskTopic> desk_;
  std::optional<requests::DisplayRequests> displays_;
  std::optional<requests::PieceRequests> pieces_;
};

}  // namespace colla::server
