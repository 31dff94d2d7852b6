#include "server/web/sessions/outbox.hpp"

#include <utility>

namespace colla::server::web {
namespace {

// A place in the queue, so that tiny frames are bounded too.
constexpr std::size_t itemBytes = 64;

std::size_t cost(const codec::SplitFrame& split) { return split.size() + itemBytes; }

}  // namespace

std::list<Outbox::Item>::iterator Outbox::add(codec::SplitFrame split, Kind kind, int topic) {
  std::size_t held = itemBytes + (split.own ? split.own->size() : 0);
  if (split.shared && split.shared.use_count() == 1) held += split.shared->size();
  held_ += held;
  return items_.insert(items_.end(), {std::move(split), kind, topic, held});
}

void Outbox::addAnswer(codec::SplitFrame split) {
  answerBytes_ += cost(split);
  add(std::move(split), Kind::answer);
}

void Outbox::addUpdate(codec::Frame frame) {
  // Only what already waits is judged, so one update larger than the limit still gets through.
  if (updateBytes_ > limit_) {
    items_.remove_if([this](const Item& item) {
      if (item.kind != Kind::answer) held_ -= item.held;
      return item.kind != Kind::answer;
    });
    latest_.clear();
    updateBytes_ = 0;
    overflowed_ = true;
  }
  if (overflowed_) return;
  updateBytes_ += cost(add({nullptr, std::move(frame)}, Kind::update)->split);
}

void Outbox::addLatest(int topic, codec::Frame frame) {
  if (overflowed_) return;
  // It goes to the back, to keep the stream's order.
  if (const auto old = latest_.find(topic); old != latest_.end()) {
    held_ -= old->second->held;
    items_.erase(old->second);
  }
  latest_[topic] = add({nullptr, std::move(frame)}, Kind::latest, topic);
}

codec::SplitFrame Outbox::take() {
  if (items_.empty()) return {};
  Item item = std::move(items_.front());
  items_.pop_front();
  held_ -= item.held;
  switch (item.kind) {
    case Kind::answer: answerBytes_ -= cost(item.split); break;
    case Kind::update: updateBytes_ -= cost(item.split); break;
    case Kind::latest: latest_.erase(item.topic); break;
  }
  return std::move(item.split);
}

}  // namespace colla::server::web
