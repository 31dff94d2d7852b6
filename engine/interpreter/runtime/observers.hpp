// The variables whose changes go out as records: those that the host watches, and the targets of @jump.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "engine/interpreter/runtime/program.hpp"

namespace colla::engine {

class Machine;

class Observers {
 public:
  explicit Observers(Machine& machine);
  ~Observers();

  void watch(const std::string& name, bool watched);
  // Around a change of program or of part.
  void detach();
  void attach();
  // After variables were changed behind their watchers' backs.
  void touchAll();
  // At the end of an instant: one record for each that changed.
  void flush();

 private:
  class Observer;
  void add(Global& variable, std::optional<std::size_t> jumpFrom);

  Machine& machine_;
  std::set<std::string> names_;
  std::vector<Ref<Observer>> observers_;
  std::vector<Ref<Observer>> changed_;
};

}  // namespace colla::engine
