// The requests on the library and on the loaded score's files, and the reloading of those.
#pragma once

#include <functional>
#include <string>

#include "server/live/stream.hpp"
#include "server/requests/concert_lock.hpp"
#include "server/requests/pieces/piece_editor.hpp"
#include "server/support/strand.hpp"
#include "server/web/sessions/call.hpp"

namespace colla::server {
class EngineService;
namespace web {
class ApiServer;
}
}  // namespace colla::server

namespace colla::server::requests {

class PieceRequests {
 public:
  // What it needs of the operator's switches.
  struct Hooks {
    std::function<bool()> autoReloads;  // called on the loader's strand
    std::function<void(const std::string& piece, bool changedOnDisk)> showPiece;  // on the network's
  };

  // Before the API server opens. `loader` is where scores are compiled.
  PieceRequests(web::ApiServer& api, EngineService& engine, Strand& loader, const ConcertLock& lock,
                const std::string& dataFolder, Hooks hooks);

  // Each batch of the stream, on the engine's strand.
  void watch(const std::vector<Entry>& entries);
  // From any thread: lists the library for its topic, and then runs `then` on the loader's strand.
  void refreshLibrary(Task then);

 private:
  // On the loader's strand.
  void addPiece(web::Call& call);
  void checkFile(web::Call& call);
  void loadPiece(const web::CallPtr& call);
  void reload();
  void look();
  void publishLibrary();
  void publishStanding();

  web::ApiServer& api_;
  EngineService& engine_;
  Strand& loader_;
  const ConcertLock& lock_;
  const Hooks hooks_;
  PieceEditor editor_;
  Timer timer_;
  unsigned looks_ = 0;
};

}  // namespace colla::server::requests
