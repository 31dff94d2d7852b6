#include "server/requests/desk/passage_tracker.hpp"

#include <utility>

namespace colla::server::requests {
namespace {

using engine::Seconds;
using engine::Transport;

// How early the run goes back, so that the event after the passage does not sound, against a hurried last
// beat.
constexpr Seconds lead{0.01};

}  // namespace

void PassageTracker::set(engine::Beats from, engine::Beats to) {
  bounds_ = {from, to};
  inside_ = isBefore();
  returning_ = false;
}

void PassageTracker::take(const engine::Record& record) {
  if (std::exchange(runStart_, record.runStart) != record.runStart) inside_ = returning_ = false;
  if (const auto* change = std::get_if<engine::record::TransportChange>(&record.body)) {
    transport_ = change->state;
  } else if (const auto* position = std::get_if<engine::record::Position>(&record.body)) {
    position_ = *position;
    positionTime_ = record.time;
    // A run that begins further on passes through the passage in its first instant.
    inside_ = isBefore() || (inside_ && record.time > runStart_);
  }
}

std::optional<Seconds> PassageTracker::due() const {
  const bool running = transport_ == Transport::following || transport_ == Transport::playing;
  if (!bounds_ || !running || !inside_ || returning_) return {};
  if (!isBefore()) return positionTime_;
  if (!position_.moving || position_.limit.count < bounds_->to.count - beatSlack) return {};
  return positionTime_ + Seconds((bounds_->to.count - position_.beat.count) * 60 / position_.tempo.bpm) -
         lead;
}

PassageTracker::Return PassageTracker::goBack() {
  returning_ = true;
  return {transport_ == Transport::playing ? "playfrombeat" : "startfrombeat", bounds_->from};
}

bool PassageTracker::isBefore() const {
  return bounds_ && position_.beat.count < bounds_->to.count - beatSlack;
}

}  // namespace colla::server::requests
