#include "engine/interpreter/runtime/local_tempo.hpp"

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

class LocalTempo final : public Clock, public Watcher {
 public:
  LocalTempo(Machine& machine, const Watched& tempo, Frame* frame, const Clock& inherited)
      : Clock(inherited.scheduler(), inherited.rate()),
        machine_(machine),
        tempo_(*tempo.expression),
        frame_(frame) {
    // Rank 0: the tempo changes before any whenever on the same variable launches a delay.
    const Priority first{0, machine.nextSerial()};
    for (const VariableRef& variable : tempo.variables) watch_.add(variable.in(frame), *this, first);
  }

  Counted& owner() override { return *this; }

  // A faulty value leaves the tempo as it was.
  void notice() override {
    machine_.attempt(tempo_.span, nullptr, [this] {
      machine_.registers.frame = frame_.get();
      const Value bpm = tempo_.evaluate(machine_);
      if (bpm.is(Type::undef)) return;
      if (!bpm.isArithmetic() || !(bpm.asNumber() >= 0 && bpm.asNumber() <= limits::tempo)) {
        fail("a tempo is a number from 0 to {}, not {}", limits::tempo, toText(bpm));
      }
      setRate(bpm.asNumber() / 60);
    });
  }

 private:
  Machine& machine_;
  const Expression& tempo_;
  Ref<Frame> frame_;
  Watch watch_;
};

}  // namespace

Ref<Clock> localTempo(Machine& machine, const Watched& tempo, Frame* frame, const Clock& inherited) {
  auto* clock = new LocalTempo(machine, tempo, frame, inherited);
  Ref<Clock> result(clock);
  clock->notice();
  return result;
}

}  // namespace colla::engine
