// Matches a pattern as updates come and time passes.
//
// An attempt is all that follows from one start. Where Before leaves a choice it forks into paths: one
// takes the update, and one waits for a later one. The first path to get through ends the attempt.
// All paths lie in one list, oldest attempt first, and within an attempt earliest choice first.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/interpreter/patterns/steps.hpp"

namespace colla::engine {

class Matcher {
 public:
  // For each match, the values of the pattern variables.
  using Matches = std::vector<Tab>;

  Matcher(Machine& machine, const Pattern& pattern, Frame* outer, Ref<Clock> beats);

  // Forgets all. A pattern that opens with a State or a NoEvent begins an attempt at once.
  void restart();
  void update(const Variable& variable, bool mayBegin);
  void passTime();
  Matches takeMatches() { return std::exchange(matches_, {}); }

  Clock& clock(bool inSeconds) const;
  // Where on that clock passTime() next has work.
  Ticks due(bool inSeconds) const { return due_[inSeconds ? 1 : 0]; }

 private:
  struct Path {
    Ref<Frame> frame;  // paths share one until they set a variable
    std::uint64_t attempt = 0;
    Ticks deadline = never;  // of Before, or of during while it holds
    std::int64_t updatesLeft = 0;
    std::uint32_t step = 0;
    bool inSeconds = false;
    bool holds = false;  // inside a State or a NoEvent; otherwise it waits for its step to begin
  };
  enum class Verdict : std::uint8_t { no, yes, faulty };

  template <typename Visit>
  void sweep(Visit visit);
  template <typename Test>
  Verdict judge(Frame* frame, Test test);

  void readClocks();
  void beginAttempt(bool onUpdate);
  void enter(std::uint32_t index, Ref<Frame> frame, std::uint64_t attempt);
  void offer(const Path& path, bool onUpdate);
  void hold(const Path& path);
  void meetUpdate(Path& path);
  void finishStep(const Path& path);
  void finishPattern(Frame* frame, std::uint64_t attempt);
  void keep(Path&& path);
  void shed();

  bool setDeadline(Path& path, const Duration& length);
  bool isOver(const Path& path) const { return path.deadline <= reached_[path.inSeconds ? 1 : 0]; }
  bool apply(const PatternStep::Clauses& clauses, Frame* frame) const;
  bool fits(const PatternStep& step, Frame* frame) const;
  Value valueOf(PatternClause::Subject subject) const;
  Ref<Frame> settled(const PatternStep::Clauses& clauses, Frame* frame) const;

  Machine& machine_;
  const Pattern& pattern_;
  Frame* outer_;
  Ref<Frame> blank_;
  Ref<Clock> beats_;

  std::vector<Path> paths_;
  std::vector<Path> spare_;
  std::vector<std::uint8_t> sees_;      // by step: it watches the variable at hand
  std::vector<std::uint8_t> occupied_;  // by step: some path may be there
  std::array<Ticks, 2> due_{never, never};
  std::array<Ticks, 2> reached_{};
  Value updated_;
  std::uint64_t attempts_ = 0;
  std::uint64_t matched_ = 0;  // the attempt that got through last
  Ticks quietUntil_ = -never;
  Matches matches_;
  bool warned_ = false;
};

}  // namespace colla::engine
