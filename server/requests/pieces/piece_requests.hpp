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
namespace net {
class Front;
}
}  // namespace colla::server

namespace colla::server::desk {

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

  PieceRequests(net::Front& front, Services& services, const Switches& switches, Standing standing);

  // From any thread: the engine has taken a score.
  void loaded(Workbench::Files files, std::shared_ptr<const engine::Score> score);

 private:
  // On the loader's strand.
  void addPiece(api::Call& call);
  void checkFile(api::Call& call);
  void loadPiece(const api::CallPtr& call);
  void reload();
  void look();
  void publishLibrary();
  void publishStanding();

  net::Front& front_;
  Services& services_;
  const Switches& switches_;
  Standing standing_;
  Workbench bench_;
  Timer timer_;
  unsigned looks_ = 0;
};

}  // namespace colla::server::desk
