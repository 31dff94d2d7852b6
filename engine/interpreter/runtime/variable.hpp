// Variables, their histories, who watches them, and the frames that hold the local ones.
#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/interpreter/runtime/counted.hpp"
#include "engine/interpreter/runtime/scheduler.hpp"
#include "engine/value/fault.hpp"
#include "engine/value/value.hpp"

namespace colla::engine {

struct History {
  struct Entry {
    Value value;
    Ticks date = 0;     // since the run began
    Ticks beats = 0;    // the same, at the musician's tempo
    Ticks inScore = 0;  // $RNOW
  };

  std::size_t length = 0;
  std::deque<Entry> entries;  // the present value first
  Holding memory;
};

class Watcher {
 public:
  virtual ~Watcher() = default;
  virtual void notice() = 0;
  // What keeps the watcher alive while it is told.
  virtual Counted& owner() = 0;
};

struct Variable {
  using Watchers = std::map<Priority, Watcher*>;

  Value value;
  std::unique_ptr<Watchers> watchers;
  std::unique_ptr<History> history;
  bool assigned = false;  // since the last stop

  void keepHistory(std::size_t length);
};

// One watcher's hold on some variables, which must outlive it.
class Watch {
 public:
  Watch() = default;
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch() { clear(); }

  // Watchers are told in the order of their priorities, which must differ.
  void add(Variable& variable, Watcher& watcher, Priority priority);
  void clear();

 private:
  std::vector<Variable*> variables_;
  Priority priority_;
};

// The local variables of a block.
struct Layout {
  struct Slot {
    std::string name;
    std::size_t historyLength = 0;
  };
  std::vector<Slot> slots;

  // The number of slots when there is none of that name.
  std::size_t find(std::string_view name) const;
};

class Frame final : public Counted {
 public:
  Frame(const Layout& layout, Frame* outer);

  Variable& operator[](std::size_t slot) { return variables_[slot]; }
  Frame* outer() const { return outer_.get(); }
  const Layout& layout() const { return layout_; }
  // Here or in a block around. Null when there is none.
  Variable* find(std::string_view name);

 private:
  const Layout& layout_;
  Ref<Frame> outer_;
  std::vector<Variable> variables_;
  Holding memory_;
};

// Where the compiler found a global or an action's local variable.
struct VariableRef {
  Variable* global = nullptr;
  std::uint32_t hops = 0;
  std::uint32_t slot = 0;

  Variable& in(Frame* frame) const {
    if (global) return *global;
    for (std::uint32_t i = 0; i < hops; ++i) frame = frame->outer();
    return (*frame)[slot];
  }
};

}  // namespace colla::engine
