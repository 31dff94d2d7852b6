// Repeats a passage in rehearsal. It lives on the network's strand, except where said.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "colla/v1/desk.pb.h"
#include "server/live/stream.hpp"
#include "server/requests/desk/passage_tracker.hpp"
#include "server/support/strand.hpp"

namespace colla::server {
class EngineService;
}

namespace colla::server::requests {

class PassageRepeat {
 public:
  // `changed` is called whenever `passage` may have.
  PassageRepeat(EngineService& engine, Strand& network, Task changed);

  // Equal bounds end the repeating. Throws Failure when no event lies between others.
  void set(const v1::Passage& wanted);
  const std::optional<v1::Passage>& passage() const { return passage_; }

  // Each batch of the stream, on the engine's strand and then on the network's.
  void watch(const std::vector<Entry>& entries);
  void read(const std::vector<Entry>& entries);

 private:
  // On the engine's strand.
  void awaitEnd();

  EngineService& engine_;
  Strand& network_;
  const Task changed_;
  std::shared_ptr<const engine::Score> score_ = std::make_shared<engine::Score>();
  std::optional<v1::Passage> passage_;

  // On the engine's strand.
  PassageTracker tracker_;
  std::optional<Seconds> due_;
  Timer timer_;
};

}  // namespace colla::server::requests
