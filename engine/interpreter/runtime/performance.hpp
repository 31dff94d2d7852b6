// Where the musician is and how fast they go, and what reaching an event sets off.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/engine.hpp"
#include "engine/interpreter/runtime/program.hpp"
#include "engine/interpreter/runtime/timing.hpp"

namespace colla::engine {

class Machine;

class Performance final : public Leader {
 public:
  // How an event was reached. When by hand, nothing is a small correction and no skip is too long to hear.
  struct Arrival {
    Seconds onset{};
    std::optional<Tempo> tempo;
    double confidence = 1;
    bool byHand = false;
    Seconds lead{};
  };

  explicit Performance(Machine& machine);

  std::size_t awaited() const override { return unfired_; }
  Ticks placeOf(std::size_t event) const override {
    return event < events().size() ? part_->positions[event] : never;
  }
  std::size_t eventFrom(Ticks position) const override { return part_->eventFrom(position); }

  const Part& part() const { return *part_; }
  const std::vector<Event>& events() const { return part_->score->events; }
  std::optional<std::size_t> current() const { return current_; }
  std::size_t next() const { return next_; }
  Tempo tempo() const { return tempo_; }
  record::Position position() const;
  // When the sounding event has had its written length. Now, if none is sounding.
  Ticks endOfEvent() const;
  // With `complain`, a target that names no event is an error.
  std::vector<std::size_t> jumpsFrom(std::size_t event, bool complain = false) const;

  // Stands before the first event of a part, at its tempo. Sets off nothing.
  void select(const Part& part);

  // Each of these is one instant or more.
  void open();
  void reach(std::size_t index, const Arrival& arrival);
  // Stands just before an event. With `launch`, those on the way count as missed.
  void waitBefore(std::size_t index, bool launch);

  // Inside an instant.
  void setTempo(Tempo tempo);
  void lockTempo(std::optional<Tempo> tempo);
  std::optional<Tempo> lockedTempo() const { return locked_; }
  void limitTempo(Tempo slowest, Tempo fastest);

  // Whether a message of an action with this timing belongs to bars that were left out.
  bool isStale(const Timing& timing) const;

  bool launchesActions = true;

 private:
  enum class Stale { none, tight, all };
  struct Route {
    std::vector<std::size_t> missed;
    bool written = false;  // it takes a @jump
  };

  Route routeTo(std::size_t index) const;
  bool isSmallCorrection(std::size_t index) const;
  bool isLongSkip(const Route& route) const;
  void leaveFor(std::size_t index, bool written);
  void move(std::size_t index, const Route& route, Stale stale, const Arrival* arrival);
  void arrive(std::size_t index, const Arrival& arrival, Move how);
  void announce(std::size_t index, const Arrival& arrival);
  Tempo tempoAt(const Event& event, std::optional<Tempo> heard) const;
  void applyTempo(Tempo tempo);
  void launch(std::size_t index, Ticks lateness, bool missed, Seconds lead);

  Machine& machine_;

  const Part* part_ = nullptr;
  std::optional<std::size_t> current_;
  std::size_t next_ = 0;
  std::size_t unfired_ = 0;  // the first event whose actions are still to come; past next_ after a correction
  Ticks eventEnd_ = 0;       // on the loose clock
  Stale stale_ = Stale::none;

  Tempo tempo_;
  Tempo written_;
  std::optional<Tempo> locked_;
  Tempo slowest_{0};
  Tempo fastest_;
};

}  // namespace colla::engine
