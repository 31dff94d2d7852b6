#include "server/requests/desk/passage_repeat.hpp"

#include <algorithm>
#include <utility>

#include "server/live/engine_service.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {

using SharedScore = std::shared_ptr<const engine::Score>;

PassageRepeat::PassageRepeat(EngineService& engine, Strand& network, Task changed)
    : engine_(engine), network_(network), changed_(std::move(changed)), timer_(engine.strand()) {}

void PassageRepeat::set(const v1::Passage& wanted) {
  const std::vector<engine::Event>& events = score_->events;
  const auto inside = [&wanted](const engine::Event& event) {
    return event.beat.count >= wanted.from() - beatSlack && event.beat.count < wanted.to() - beatSlack;
  };
  if (wanted.from() == wanted.to()) {
    passage_.reset();
  } else if (std::any_of(events.begin(), events.end(), inside)) {
    passage_.emplace().set_from(std::max(wanted.from(), 0.0));
    // No position lies past the last event's end.
    passage_->set_to(std::min(wanted.to(), (events.back().beat + events.back().duration).count));
  } else {
    throw Failure(Failure::Kind::badArgument, "no event begins in that passage");
  }
  engine_.strand().post([this, passage = passage_] {
    passage ? tracker_.set({passage->from()}, {passage->to()}) : tracker_.clear();
    awaitEnd();
  });
  changed_();
}

void PassageRepeat::watch(const std::vector<Entry>& entries) {
  for (const Entry& entry : entries) {
    if (const auto* record = std::get_if<engine::Record>(&entry.body)) tracker_.take(*record);
    if (std::holds_alternative<SharedScore>(entry.body)) tracker_.clear();
  }
  awaitEnd();
}

void PassageRepeat::read(const std::vector<Entry>& entries) {
  for (const Entry& entry : entries) {
    if (const auto* score = std::get_if<SharedScore>(&entry.body)) {
      score_ = *score;
      passage_.reset();
      changed_();
    }
  }
}

void PassageRepeat::awaitEnd() {
  const std::optional<Seconds> due = tracker_.due();
  if (std::exchange(due_, due) == due) return;
  if (!due) return timer_.cancel();
  timer_.at(*due, [this] {
    due_.reset();
    const PassageTracker::Return back = tracker_.goBack();
    engine_.command(back.command, {{back.beat.count}}, "repeated passage");
    network_.post([this] {
      if (passage_) passage_->set_rounds(passage_->rounds() + 1);
      changed_();
    });
  });
}

}  // namespace colla::server::requests
