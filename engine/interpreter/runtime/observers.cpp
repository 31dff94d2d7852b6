#include "engine/interpreter/runtime/observers.hpp"

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

// Whether a variable is there only because it was watched. Clients may watch ever new names.
bool isUnused(const Program& program, const Global& variable) {
  const std::string owner = variable.name.substr(0, variable.name.rfind('.'));
  return !variable.listed && !variable.readOnly && !variable.assigned && variable.value.is(Type::undef) &&
         variable.initial.is(Type::undef) && (!variable.watchers || variable.watchers->empty()) &&
         !program.tempoVariables.contains(owner);
}

}  // namespace

class Observers::Observer final : public Counted, public Watcher {
 public:
  Observer(Observers& all, Global& watched, std::optional<std::size_t> event)
      : variable(watched), jumpFrom(event), all_(all) {
    watch_.add(variable, *this, {0, all.machine_.nextSerial()});
  }

  Counted& owner() override { return *this; }
  void notice() override {
    if (!std::exchange(changed, true)) all_.changed_.emplace_back(this);
  }

  Global& variable;
  std::optional<std::size_t> jumpFrom;
  bool changed = false;

 private:
  Observers& all_;
  Watch watch_;
};

Observers::Observers(Machine& machine) : machine_(machine) {}
Observers::~Observers() = default;

void Observers::add(Global& variable, std::optional<std::size_t> jumpFrom) {
  observers_.emplace_back(new Observer(*this, variable, jumpFrom));
}

void Observers::watch(const std::string& name, bool watched) {
  if (watched) {
    if (names_.insert(name).second) add(machine_.program().global(name), {});
    return;
  }
  names_.erase(name);
  const auto isIt = [&name](const Ref<Observer>& one) {
    return !one->jumpFrom && one->variable.name == name;
  };
  std::erase_if(observers_, isIt);
  std::erase_if(changed_, isIt);
  Program& program = machine_.program();
  const auto found = program.globals.find(name);
  if (found != program.globals.end() && isUnused(program, found->second)) program.globals.erase(found);
}

void Observers::detach() {
  changed_.clear();
  observers_.clear();
}

void Observers::attach() {
  detach();
  for (const std::string& name : names_) add(machine_.program().global(name), {});
  for (const auto& jump : machine_.performance.part().computedJumps) add(*jump.second, jump.first);
  touchAll();
}

void Observers::touchAll() {
  for (const Ref<Observer>& observer : observers_) observer->notice();
}

void Observers::flush() {
  // Displays want where a seek ends, not all that it passes.
  if (changed_.empty() || machine_.conductor.isSeeking()) return;
  for (const Ref<Observer>& observer : std::exchange(changed_, {})) {
    observer->changed = false;
    machine_.attempt(Machine::nowhere, nullptr, [&] {
      if (observer->jumpFrom) {
        machine_.emit(record::JumpTargets{*observer->jumpFrom,
                                          machine_.performance.jumpsFrom(*observer->jumpFrom, true)});
      } else {
        machine_.emit(record::Variable{observer->variable.name, toDatum(machine_.read(observer->variable))});
      }
    });
  }
}

}  // namespace colla::engine
