// How activities end, abort and leave the tree. Nothing here recurses: a tree may be very deep.
#include <algorithm>

#include "engine/interpreter/actions/sequence.hpp"
#include "engine/interpreter/runtime/activity.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

// The tree holds one reference to each activity in it.
void Activity::link(Activity& parent) {
  retain();
  parent_ = &parent;
  previousSibling_ = std::exchange(parent.lastChild_, this);
  nextSibling_ = nullptr;
  (previousSibling_ ? previousSibling_->nextSibling_ : parent.firstChild_) = this;
}

void Activity::unlink() {
  (previousSibling_ ? previousSibling_->nextSibling_ : parent_->firstChild_) = nextSibling_;
  (nextSibling_ ? nextSibling_->previousSibling_ : parent_->lastChild_) = previousSibling_;
  parent_ = nullptr;
  release();
}

std::vector<Ref<Activity>> Activity::children() const {
  std::vector<Ref<Activity>> all;
  for (Activity* child = firstChild_; child; child = child->nextSibling_) all.emplace_back(child);
  return all;
}

std::vector<Ref<Activity>> Activity::instancesOf(const Traits& traits) {
  std::vector<Ref<Activity>> all;
  for (Activity* instance = traits.newest; instance; instance = instance->olderInstance_)
    all.emplace_back(instance);
  std::reverse(all.begin(), all.end());
  return all;
}

std::vector<Ref<Activity>> Activity::family(const std::function<bool(const Activity&)>& enters) {
  std::vector<Ref<Activity>> all;
  for (std::vector<Activity*> pending{this}; !pending.empty();) {
    Activity* activity = pending.back();
    pending.pop_back();
    if (!enters(*activity)) continue;
    all.emplace_back(activity);
    for (Activity* child = activity->lastChild_; child; child = child->previousSibling_)
      pending.push_back(child);
  }
  return all;
}

void Activity::stop() {
  if (state_ != State::running) return;
  state_ = State::halted;
  alarm_.cancel();
  halt();
}

void Activity::end() {
  if (hasEnded()) return;
  const Ref<Activity> self(this);
  stop();
  state_ = State::ended;
  if (iterates()) deadlines_.clear();
  if (awaited) parent_->childEnded(*this);
  settle();
}

// Takes this activity out of the tree if nothing needs it there, then its ancestors likewise.
void Activity::settle() {
  for (Ref<Activity> activity(this); activity->state_ == State::ended;) {
    if (activity->firstChild_ && !activity->isRedundant()) return;
    const Ref<Activity> parent(activity->parent_);
    const bool childless = !activity->firstChild_;
    while (Activity* child = activity->firstChild_) {
      const Ref<Activity> moved(child);
      child->unlink();
      child->link(*parent);
      child->awaited = false;
    }
    activity->leave();
    if (activity->awaited) parent->childGone(*activity);
    if (!childless) return;
    activity = parent;
  }
}

void Activity::leave() {
  state_ = State::gone;
  deadlines_.clear();
  if (exec_.is(Type::exec)) exec_.asExec().activity = nullptr;
  (newerInstance_ ? newerInstance_->olderInstance_ : traits_.newest) = olderInstance_;
  if (olderInstance_) olderInstance_->newerInstance_ = newerInstance_;
  --machine_.liveActions;
  unlink();
}

// A process that calls itself for ever would leave a chain of ended instances. One may hand its
// children to its parent when an older instance above stands for it and nothing can tell them apart.
bool Activity::isRedundant() const {
  constexpr int farthest = 64;  // ancestors searched: more finds longer cycles of calls, at a cost to each
  if (!olderInstance_ || shielded || (awaited && parent_->awaitsChildren())) return false;
  if (!deadlines_.empty() || (traits_.extras && traits_.extras->onAbort)) return false;
  if (exec_.is(Type::exec) && exec_.asObject()->references > 1) return false;
  const Activity* above = parent_;
  for (int i = 0; above && &above->traits_ != &traits_; ++i) above = i < farthest ? above->parent_ : nullptr;
  if (!above) return false;
  if (!frame_ || frame() == parent_->frame()) return true;
  const std::vector<Layout::Slot>& slots = frame_->layout().slots;
  return std::none_of(slots.begin(), slots.end(), [this](const Layout::Slot& slot) {
    return machine_.program().callersFields.contains(slot.name);
  });
}

void Activity::abort(Abort how) {
  if (!isAlive()) return;
  std::vector<Ref<Activity>> victims = family([&](const Activity& activity) {
    if ((activity.shielded && how.handlers) || (activity.traits_.persistent && how.spareResidents))
      return false;
    return how.children || &activity == this;
  });
  if (how.spareResidents)
    std::erase_if(victims, [](const Ref<Activity>& activity) { return activity->resident; });

  // All stop before any handler runs, and none ends before its handler is there to be waited for.
  for (const Ref<Activity>& victim : victims) victim->stop();
  const auto endAll = [&victims] {
    for (auto victim = victims.rbegin(); victim != victims.rend(); ++victim) (*victim)->end();
  };
  try {
    for (const Ref<Activity>& victim : victims) {
      const bool wanted = how.handlers && (how.ownHandler || victim.get() != this);
      if (!std::exchange(victim->aborted_, true) && wanted) victim->runHandler();
    }
  } catch (...) {
    endAll();
    throw;
  }
  endAll();
}

void Activity::abortChildren(Abort how) {
  for (const Ref<Activity>& child : children()) child->abort(how);
}

void Activity::runHandler() {
  if (!traits_.extras || !traits_.extras->onAbort) return;
  Timing now = timing;
  now.restart(machine_.performance);
  const Ref<Activity> handler = traits_.extras->onAbort->instantiate(machine_, {this, frame(), &now});
  handler->shielded = true;
  handler->begin();
}

}  // namespace colla::engine
