// A running scenario: a time-stream Petri net whose dated actions are timers of the scheduler. run.cpp
// has the net, goto.cpp the goto, and control.cpp what the host sees and asks.
#pragma once

#include <set>

#include "engine/interpreter/runtime/channels.hpp"
#include "engine/interpreter/scenarios/pace.hpp"
#include "engine/interpreter/scenarios/plan.hpp"

namespace colla::engine::scenario {

// The parent of all that a box launches.
class BoxRun final : public Activity {
 public:
  // What a goto does with its messages.
  enum class Passage : std::uint8_t { hurried, played, skipped };

  using Activity::Activity;
  Passage passage = Passage::hurried;

 private:
  void start() override {}
};

class Run final : public Activity, private Gate {
 public:
  Run(Machine& machine, const Plan& plan, Origin from)
      : Activity(machine, plan.shell->traits, from), plan_(plan) {}

  // Until then it has no clocks or tokens.
  bool isUnderWay() const { return isRunning() && !boxes_.empty(); }
  std::uint64_t id() const { return priority(0).serial; }
  ScenarioInstance status() const;
  // Throws Refusal.
  void fireTrigger(const std::string& name);
  void setSpeed(double speed) { pace_->setSpeed(speed); }
  // Begins once all else in this instant is done.
  void goTo(Ticks time);

 private:
  // A position on a clock. A crossing counts from the date that it was due, not from when it ran.
  struct Stamp {
    Clock* clock = nullptr;
    Ticks position = 0;
  };

  // A token on an arc. It fires when the arc's length has passed.
  struct Token final : Timer {
    void fire() override { run->arrive(*this); }

    Run* run = nullptr;
    Index arc = 0;
    Stamp due;
  };

  // A point. It fires to be crossed, in the order of the text.
  struct Transition final : Timer, Watcher {
    enum class State : std::uint8_t { waiting, open, due, settled };

    void fire() override;
    void notice() override { run->test(*this); }
    Counted& owner() override { return *run; }

    Run* run = nullptr;
    Index point = 0;
    State state = State::waiting;
    Index waits = 0;                // arcs that still hold it back
    Index leaders = 0;              // arcs that may yet bring it about, or have
    std::optional<Ticks> forcedAt;  // on the machine's time
    Stamp stamp;
    Watch watch;
  };

  struct BoxState {
    Ref<BoxRun> activity;  // while it runs
    Ref<Clock> beats;      // from its start on
  };

  // A goto under way.
  struct Detour {
    struct Held {
      std::uint64_t order = 0;
      Record::Body message;
    };

    Ticks target = 0;
    std::size_t rigidBoxes = 0;  // being played
    std::int64_t stopCount = 0;
    Ticks lastSample = -never;
    std::uint64_t messageCount = 0;
    std::unordered_map<std::string, Held> held;  // by receiver
  };

  // run.cpp
  void start() override;
  void halt() override;
  Ref<Clock> outerClock() const;
  void layTokens();
  void dropTokens();
  void cross(Index point, bool isCut = false);
  void settle(Transition& transition);
  void cancel(Index point);
  void send(Index arc, Stamp from);
  void arrive(Token& token);
  void consider(Transition& transition);
  void test(Transition& transition);
  void makeDue(Transition& transition, Stamp stamp);
  void beginBox(Index box);
  void endBox(Index box, bool isCut);
  void launch(const Block* block, Index box);
  void endIfDone();
  Activity* activityOf(Index box) {
    return box == 0 ? static_cast<Activity*>(this) : boxes_[box].activity.get();
  }
  Clock& clockOf(Measure measure) const;
  Ticks time() const { return pace_->position() - origin_; }

  // goto.cpp
  bool takes(Record::Body& message) override;
  bool isPassing() const override;
  std::optional<BoxRun::Passage> passageOfCaller() const;
  bool isOnTheWay() const { return detour_ && time() < detour_->target - sameInstant; }
  void step();
  void stepLast();
  void beginDetour(Ticks target);
  void endDetour();
  void meetRigid(Index box);
  void leaveRigid(BoxRun& box);
  void sampleCurves();
  void stopHurrying();
  void sendHeld();

  const Plan& plan_;
  std::shared_ptr<const Network> network_;
  Ref<Clock> outer_;
  Ref<Pace> pace_;
  Ticks origin_ = 0;  // of the scenario's time, on `pace_`
  std::vector<BoxState> boxes_;
  std::vector<Token> tokens_;
  std::vector<Transition> transitions_;
  std::size_t unsettled_ = 0;
  std::set<Index> runningBoxes_;
  std::set<Index> openTriggers_;
  bool isStarting_ = false;
  std::set<std::pair<std::uint64_t, Index>> dueAtStart_;  // by rank

  std::optional<Ticks> asked_;
  std::unique_ptr<Detour> detour_;
  Ref<Clock> stops_;
  Ticks lastAskedAt_ = never;
  int timesAsked_ = 0;  // by the score, at that date
  Alarm stepAlarm_{*this, static_cast<Alarm::Call>(&Run::step)};
};

}  // namespace colla::engine::scenario
