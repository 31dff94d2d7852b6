// The requests on the library and on the loaded score's files, and the reloading of those.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "server/requests/pieces/piece_editor.hpp"
#include "server/support/strand.hpp"
#include "server/web/sessions/call.hpp"

namespace colla::server {
struct Services;
namespace web {
class ApiServer;
}
}  // namespace colla::server

namespace colla::server::requests {

// What the desk's other strands need of it.
struct Switches {
  std::atomic<bool> locked = false;
  std::atomic<bool> autoReload = false;
};

// Throws Failure if the lock is on.
void refuseIfLocked(const Switches& switches);

class PieceRequests {
 public:
  // Called on the network's strand.
  using Standing = std::function<void(const std::string& piece, bool changedOnDisk)>;

  PieceRequests(web::ApiServer& api, Services& services, const Switches& switches, Standing standing);

  // From any thread: the engine has taken a score.
  void loaded(PieceEditor::Files files, std::shared_ptr<const engine::Score> score);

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
  Services& services_;
  const Switches& switches_;
  Standing standing_;
  PieceEditor editor_;
  Timer timer_;
  unsigned looks_ = 0;
};

}  // namespace colla::server::requests
