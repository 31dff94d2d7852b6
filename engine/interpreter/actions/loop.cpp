// loop: launches its body once a period.
#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {
namespace {

struct Loop final : Compound {
  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;

  Duration period;
  std::unique_ptr<Block> body;
};

class Looping final : public Activity {
 public:
  Looping(Machine& machine, const Loop& loop, Origin from)
      : Activity(machine, loop.traits, from), loop_(loop) {}

 private:
  bool iterates() const override { return true; }
  void start() override { wake(); }

  void wake() override {
    const Traits::Extras* extras = traits().extras.get();
    const bool canEnd = extras && (extras->count || !extras->until.empty());
    for (int idle = 0; isRunning();) {
      if (!hasTurns() || mustStop()) return end();
      const Interval period = nextPeriod();
      // Only the turns that were due before the next event was heard belong to a missed one.
      if (turn_++ > 0) timing.missed &= timing.isOverdue();
      if (traits().exclusive) abortChildren({});
      if (!isRunning()) return;
      loop_.body->launch(machine_, origin());
      if (!countTurn()) return end();

      idle = period.ticks == 0 ? idle + 1 : 0;
      if (!canEnd && idle == limits::idleIterations)
        fail("this loop was aborted: it turned {} times with no period and no end", idle);
      if (!isRunning() || !wait(period, traits().rank)) return;
    }
  }

  Interval nextPeriod() const {
    if (!loop_.period.amount) return loop_.period.fixed;
    const Value period = loop_.period.amount->evaluate(machine_);
    const bool cycles = period.is(Type::tab) && !period.asTab().empty();
    return loop_.period.measure(cycles ? period.asTab()[turn_ % period.asTab().size()] : period);
  }

  const Loop& loop_;
  std::size_t turn_ = 0;
};

Ref<Activity> Loop::instantiate(Machine& machine, Origin origin) const {
  return new Looping(machine, *this, origin);
}

}  // namespace

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Loop& loop) {
  auto result = std::make_unique<Loop>();
  const TraitsScope scope(compiler, result->traits, action);
  result->traits.abortsInstances = false;
  result->period = compiler.duration(loop.period);
  result->body = compileBlock(compiler, loop.body);
  return result;
}

}  // namespace colla::engine
