// What actions keep time with: the musician, or the updates of a temporal variable.
#pragma once

#include <cstddef>
#include <set>

#include "engine/interpreter/runtime/scheduler.hpp"

namespace colla::engine {

class Leader {
 public:
  enum class Move {
    tempo,  // only the tempo is new
    step,   // to the next event, or over a few missed ones
    leave,  // about to jump: what lies under the sounding event is due
    jump,
  };

  // A clock of its own that steers by a leader.
  class Follower {
   public:
    explicit Follower(Leader& leader) : leader_(&leader) { leader.followers_.insert(this); }
    virtual ~Follower() {
      if (leader_) leader_->followers_.erase(this);
    }
    Follower(const Follower&) = delete;
    Follower& operator=(const Follower&) = delete;

    virtual void follow(Move move) = 0;

   protected:
    const Leader& leader() const { return *leader_; }

   private:
    friend class Leader;
    Leader* leader_;
  };

  explicit Leader(Scheduler& scheduler)
      : loose_(new Clock(scheduler, 1)),
        tight_(new Clock(scheduler, 1)),
        progressive_(new Clock(scheduler, 1)) {}
  virtual ~Leader() {
    for (Follower* follower : followers_) follower->leader_ = nullptr;
  }
  Leader(const Leader&) = delete;
  Leader& operator=(const Leader&) = delete;

  // Runs at the leader's tempo and never jumps.
  Clock& loose() const { return *loose_; }
  // The leader's position. It waits at the next event.
  Clock& tight() const { return *tight_; }
  // The same, but it runs on past an event that is late.
  Clock& progressive() const { return *progressive_; }

  // The first event that has not been reached.
  virtual std::size_t awaited() const = 0;
  // An event's position; never when there is no such event.
  virtual Ticks placeOf(std::size_t event) const = 0;
  // The first event at or after a position.
  virtual std::size_t eventFrom(Ticks position) const = 0;
  // The position as a score reads it.
  virtual Ticks present() const { return tight_->position(); }
  virtual void beginRun() {}

 protected:
  void setRate(double rate) {
    for (Clock* clock : {loose_.get(), tight_.get(), progressive_.get()}) clock->setRate(rate);
    tell(Move::tempo);
  }
  // Followers only move their own clocks, so their order does not matter.
  void tell(Move move) {
    for (Follower* follower : followers_) follower->follow(move);
  }

 private:
  Ref<Clock> loose_;
  Ref<Clock> tight_;
  Ref<Clock> progressive_;
  std::set<Follower*> followers_;
};

}  // namespace colla::engine
