// Where runs begin and end among the engine's records, traced or not.
#pragma once

#include <utility>

#include "engine/record.hpp"

namespace colla::server::log {

class RunBoundaries {
 public:
  // About one record, in this order.
  struct Edges {
    bool endsBefore = false;  // a run ends without a stop, because another begins
    bool begins = false;
    bool endsAfter = false;
  };

  Edges take(const engine::Record& record) {
    const auto* change = std::get_if<engine::record::TransportChange>(&record.body);
    const bool stops = change != nullptr && change->state == engine::Transport::stopped;
    // A run that begins in the instant where the last one began shows only by its transport.
    const bool begins =
        std::exchange(start_, record.runStart) != record.runStart || (!open_ && change != nullptr && !stops);
    const Edges edges{begins && open_, begins, stops && (open_ || begins)};
    open_ = (open_ || begins) && !stops;
    return edges;
  }

 private:
  engine::Seconds start_{};
  bool open_ = false;
};

}  // namespace colla::server::log
