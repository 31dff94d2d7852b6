// A running compound action. Activities form a tree: one lives until it has ended and so have its children.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "engine/interpreter/runtime/traits.hpp"

namespace colla::engine {

enum class Outcome { done, failed, ranAway };

// Where and when an action is launched.
struct Origin {
  Activity* parent = nullptr;
  Frame* frame = nullptr;
  const Timing* timing = nullptr;
};

class Activity : public Counted {
 public:
  // How much an abort takes with it.
  struct Abort {
    bool children = true;
    bool ownHandler = true;
    bool handlers = true;  // of the children; without, running handlers are stopped too
    bool spareResidents = false;
  };

  Activity(Machine& machine, const Traits& traits, Origin origin);

  // Applies the attributes and starts.
  Outcome begin();
  // Starts in its turn in this instant. For a sequence that has no attributes.
  void beginInTurn();

  void abort(Abort how);
  void abortChildren(Abort how);
  // The live instances of an action, oldest first.
  static std::vector<Ref<Activity>> instancesOf(const Traits& traits);
  // This and all below, parents first, leaving out the branches that `enters` refuses.
  std::vector<Ref<Activity>> family(const std::function<bool(const Activity&)>& enters);

  bool isAlive() const { return state_ != State::gone; }
  // It only waits to be told of something, as a whenever or an object does.
  virtual bool isPassive() const { return false; }
  // What $MYSELF means here: a call, an if or a forall is part of the action around it.
  virtual Activity& self() { return *this; }
  bool hasEnded() const { return state_ >= State::ended; }
  Activity* parent() const { return parent_; }
  Activity* lastChild() const { return lastChild_; }
  std::vector<Ref<Activity>> children() const;
  Frame* frame() const { return frame_.get(); }
  const Traits& traits() const { return traits_; }
  Origin origin() { return {this, frame(), &timing}; }
  const Value& exec();
  // A local variable of this action, or of the ones that launched it. Null when there is none.
  Variable* find(std::string_view name) const;

  Timing timing;
  std::optional<std::size_t> event;  // for an event's own sequence
  bool awaited = false;              // the parent is told when it ends and when it is gone
  bool shielded = false;             // an abort handler, which no abort reaches
  bool resident = false;             // a whenever or an object set up at load, which outlives a stop

 protected:
  virtual void start() = 0;
  virtual void wake() {}
  // Lets go of any timers and variables of its own.
  virtual void halt() {}
  virtual void childEnded(Activity& /*child*/) {}
  virtual void childGone(Activity& /*child*/) {}
  // Whether childGone() matters.
  virtual bool awaitsChildren() const { return false; }
  // A loop or a whenever that runs out spares what it has launched; a group does not.
  virtual bool iterates() const { return false; }

  bool isRunning() const { return state_ == State::running; }
  void end();
  // Ends as an end clause does.
  void expire();
  // Whether `until` or `while` says to stop now.
  bool mustStop();
  // Counts one turn against `during [n#]`. False when it was the last.
  bool countTurn() { return --turnsLeft_ > 0; }
  bool hasTurns() const { return turnsLeft_ > 0; }

  // Moves the date on. True if that date has come already; otherwise wake() is called when it does.
  bool wait(Interval delay, std::uint64_t rank);
  void wakeInTurn(std::uint64_t rank);
  Priority priority(std::uint64_t rank) const { return {2 * rank + 1, serial_}; }

  // A timer that calls a member function, with this activity as the running one.
  class Alarm final : public Timer {
   public:
    using Call = void (Activity::*)();
    Alarm(Activity& activity, Call call) : activity_(activity), call_(call) {}
    void fire() override;

   private:
    Activity& activity_;
    Call call_;
  };

  Machine& machine_;

 private:
  enum class State : std::uint8_t { running, halted, ended, gone };

  void applyAttributes();
  void setDeadline(Interval length);
  void resume();
  void stop();
  void runHandler();
  void settle();
  bool isRedundant() const;
  void link(Activity& parent);
  void unlink();
  void leave();

  const Traits& traits_;
  Ref<Frame> frame_;
  std::uint64_t serial_;
  std::int64_t turnsLeft_ = never;
  Ticks lastDate_ = never;  // of `during`, on its own clock
  Value exec_;
  State state_ = State::running;
  bool started_ = false;
  bool aborted_ = false;
  bool waitsInSeconds_ = false;
  Alarm alarm_{*this, &Activity::resume};
  std::vector<std::unique_ptr<Alarm>> deadlines_;

  Activity* parent_;
  Activity* firstChild_ = nullptr;
  Activity* lastChild_ = nullptr;
  Activity* previousSibling_ = nullptr;
  Activity* nextSibling_ = nullptr;
  Activity* olderInstance_ = nullptr;
  Activity* newerInstance_ = nullptr;
};

// A compound action, compiled.
struct Compound {
  virtual ~Compound() = default;
  // The caller calls begin() on the result.
  virtual Ref<Activity> instantiate(Machine& machine, Origin origin) const = 0;

  Traits traits;
};

}  // namespace colla::engine
