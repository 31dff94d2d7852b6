#include "engine/interpreter/runtime/variable.hpp"

#include <algorithm>

namespace colla::engine {

void Variable::keepHistory(std::size_t length) {
  if (!history) history = std::make_unique<History>();
  history->length = std::max(history->length, length);
}

void Watch::add(Variable& variable, Watcher& watcher, Priority priority) {
  if (!variable.watchers) variable.watchers = std::make_unique<Variable::Watchers>();
  priority_ = priority;
  if (variable.watchers->emplace(priority, &watcher).second) variables_.push_back(&variable);
}

void Watch::clear() {
  for (Variable* variable : variables_) variable->watchers->erase(priority_);
  variables_.clear();
}

std::size_t Layout::find(std::string_view name) const {
  return std::find_if(slots.begin(), slots.end(), [name](const Slot& slot) { return slot.name == name; }) -
         slots.begin();
}

Frame::Frame(const Layout& layout, Frame* outer)
    : layout_(layout), outer_(outer), variables_(layout.slots.size()) {
  constexpr std::int64_t emptyHistory = 700;  // bytes: a deque starts with a block
  memory_.set(variables_.size() * sizeof(Variable));
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    if (layout.slots[i].historyLength == 0) continue;
    variables_[i].keepHistory(layout.slots[i].historyLength);
    memory_.add(emptyHistory);
  }
}

Variable* Frame::find(std::string_view name) {
  for (Frame* frame = this; frame; frame = frame->outer()) {
    if (const std::size_t slot = frame->layout_.find(name); slot < frame->variables_.size())
      return &(*frame)[slot];
  }
  return nullptr;
}

}  // namespace colla::engine
