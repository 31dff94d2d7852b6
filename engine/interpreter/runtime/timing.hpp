// How time passes for a running action, and what becomes of it when the musician strays.
// Children inherit it. A tight action waits in its Leader's `tight` clock, which stops at the
// next event until that is heard.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/interpreter/runtime/scheduler.hpp"

namespace colla::engine {

class Leader;
class Performance;

enum class Sync : std::uint8_t { inherited, loose, tight, target };
// What a missed or an early event does to an action: a local one is dropped, a global one is late.
enum class Reach : std::uint8_t { inherited, local, global };

struct Timing {
  Ref<Clock> clock;
  Ticks date = 0;     // the action's own date on that clock; behind it when overdue, ahead with @latency
  Ticks toScore = 0;  // on the loose clock: what to add to `date` to get the written position
  Ticks lead = 0;     // @latency, in seconds
  Leader* leader = nullptr;  // of @sync; null for the musician
  std::uint32_t tracks = 0;
  bool tight = false;  // its dates are positions of the leader, as with @target too
  std::optional<bool> progressive;
  bool keptLoose = false;  // inside a group that says @loose
  bool local = false;
  bool missed = false;     // launched by an event that was not heard
  bool hostsLead = false;  // `lead` came with a detection, and never takes a tight action past its event

  // For actions that start now, with no event behind them.
  static Timing present(const Performance& performance);

  // How far the clock is past the date, in beats. Negative when it is not there yet.
  Ticks lateness() const;
  bool isOverdue() const { return lateness() > 0; }

  // Where its clock stands when the action is to fire: the date, less the lead.
  Ticks firingPlace(const Performance& performance) const;

  // Forgets the written date: what follows counts from now.
  void restart(const Performance& performance);

  void becomeLoose(const Performance& performance);
  // `position` is a clock that shows the leader's position, or one near it.
  void becomeTight(const Performance& performance, Ref<Clock> position);
  const Leader& leaderOr(const Performance& performance) const;
  // Moves to another clock, as late in seconds as before.
  void change(Ref<Clock> other);
};

}  // namespace colla::engine
