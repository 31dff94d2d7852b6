// The transport: starting, stopping and moving about in the score.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/engine.hpp"
#include "engine/interpreter/runtime/ticks.hpp"

namespace colla::engine {

class Machine;
struct Part;

// All that moves the transport is called between instants.
class Conductor {
 public:
  explicit Conductor(Machine& machine) : machine_(machine) {}

  Transport state() const { return paused_ ? Transport::paused : mode_; }
  Status status() const { return {state(), position_, positionTime_}; }
  bool isSeeking() const { return seeking_; }
  bool isSilent() const { return seeking_ && silent_; }

  // A new run, following or playing from the top.
  void start(Transport mode);
  // Follows another part from its top. What is running goes on.
  void divert(const Part& part);
  void stop();
  void pause();
  void resume();

  // Runs through to just before an event, from here or else from the top, then waits for it or plays on.
  void seek(std::size_t index, bool silent, Transport mode);
  void playTo(std::size_t index);
  void goTo(std::size_t index, bool launchSkipped);
  void stepTo(std::size_t index, std::optional<Tempo> tempo = {});
  void detect(const Detection& detection);
  // Seconds since the last event.
  double sinceEvent() const;

  // When `play` performs its next event.
  Ticks nextDate() const;
  void playNext();

  // Tell the host; both may be called inside an instant.
  void showPosition();
  void expect();

 private:
  void beginRun(Transport mode);
  void clear();
  void meetEvent();
  void enter(Transport mode, bool holding);

  Machine& machine_;
  Transport mode_ = Transport::stopped;
  Transport shown_ = Transport::stopped;
  bool paused_ = false;
  bool holding_ = false;  // time stands still until the musician begins
  bool seeking_ = false;
  bool silent_ = false;
  std::optional<std::size_t> playsUntil_;
  std::uint64_t epoch_ = 0;
  Ticks lastEvent_ = 0;
  record::Position position_;
  Seconds positionTime_{};
};

}  // namespace colla::engine
