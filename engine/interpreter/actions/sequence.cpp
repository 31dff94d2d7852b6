#include "engine/interpreter/actions/sequence.hpp"

#include <algorithm>

#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {
namespace {

class Sequence final : public Activity {
 public:
  Sequence(Machine& machine, const Block& block, Origin from)
      : Activity(machine, block.traits, from), block_(block) {}

  bool isPassive() const override { return block_.endless; }

 private:
  enum class Phase : std::uint8_t { link, linked, delay, action };

  void start() override {
    for (const std::unique_ptr<Block>& block : block_.hoisted) {
      const Ref<Sequence> tight(new Sequence(machine_, *block, origin()));
      tight->givesWay_ = true;
      tight->begin();
    }
    wake();
  }

  void wake() override {
    for (; isRunning(); ++index_, phase_ = Phase::link) {
      if (phase_ == Phase::link && block_.hasLinks && !isLinkMet()) {
        phase_ = Phase::linked;
        return;
      }
      if (index_ == block_.steps.size()) return block_.endless ? void() : end();
      const Step& step = *block_.steps[index_];
      if (phase_ == Phase::delay)
        timing.date = timing.clock->position() + timing.clock->toDistance(timing.lead);
      if (step.link != ast::Link::start && phase_ != Phase::action) segment_.clear();
      if (step.cancelledIn == machine_.runNumber()) continue;

      if (std::exchange(phase_, Phase::action) != Phase::action) {
        Interval delay = step.delay.fixed;
        const auto measure = [&] { delay = step.delay.measure(machine_); };
        if (step.delay.amount && machine_.attempt(step.span, nullptr, measure) != Outcome::done) continue;
        if (!isRunning() || !wait(delay, step.rank)) return;
        if (givesWay_ && !machine_.scheduler.catchingUp) return wakeInTurn(step.rank);
      }
      givesWay_ = !block_.hoisted.empty() && !step.atomic && !step.compound;
      if (traits().extras && isOver()) return expire();
      if (!isDropped(step)) perform(step);
    }
  }

  // Past the last step, a sequence with links ends when its last action does.
  bool isLinkMet() const {
    const ast::Link link = index_ < block_.steps.size() ? block_.steps[index_]->link : ast::Link::end;
    if (link == ast::Link::start || segment_.empty()) return true;
    if (link == ast::Link::end) return !segment_.back() || segment_.back()->hasEnded();
    return std::none_of(segment_.begin(), segment_.end(),
                        [](const Ref<Activity>& child) { return child && child->isAlive(); });
  }

  void childEnded(Activity& /*child*/) override {
    if (!isRunning() || phase_ != Phase::linked || !isLinkMet()) return;
    phase_ = Phase::delay;
    wakeInTurn(block_.steps[std::min(index_, block_.steps.size() - 1)]->rank);
  }
  void childGone(Activity& child) override { childEnded(child); }
  bool awaitsChildren() const override { return block_.hasLinks && isRunning(); }
  void halt() override { segment_.clear(); }

  // For a group, during [n#] counts the instants in which it acts.
  bool isOver() {
    if (mustStop()) return true;
    if (std::exchange(lastInstant_, machine_.instantNumber()) == machine_.instantNumber()) return false;
    if (!hasTurns()) return true;
    countTurn();
    return false;
  }

  // A local action belongs to its place in the score. Loose, it needs its event to have been heard;
  // tight, it needs its date not to be past, and a compound one then plays what is still ahead.
  bool isDropped(const Step& step) const {
    if (step.reach == Reach::inherited ? !timing.local : step.reach == Reach::global) return false;
    const Sync sync = step.compound ? step.compound->traits.sync : Sync::inherited;
    const bool tight = sync == Sync::inherited ? timing.tight : sync != Sync::loose && !timing.keptLoose;
    if (tight) return step.atomic && timing.isOverdue();
    return timing.tight ? timing.isOverdue() : timing.missed;
  }

  void perform(const Step& step) {
    Ref<Activity> child;
    Outcome inner = Outcome::done;
    const std::int64_t heldBefore = bytesHeld;
    const Outcome outer = machine_.attempt(step.span, nullptr, [&] {
      spend(limits::actionSteps);
      if (step.atomic) step.atomic->run(machine_);
      if (!step.compound) return;
      child = step.compound->instantiate(machine_, origin());
      child->awaited = block_.hasLinks;
      inner = child->begin();
    });
    if (block_.hasLinks && isRunning()) segment_.push_back(std::move(child));
    if (outer == Outcome::ranAway || inner == Outcome::ranAway) return strike(step);
    if (bytesHeld > machine_.budgets().heldBytes && bytesHeld > heldBefore && step.atomic) [[unlikely]] {
      if (outer == Outcome::done) {
        machine_.report(
            {fmt::format("the score's values take too much memory: {} MB, and this action adds to them",
                         bytesHeld >> 20),
             step.span});
      }
      strike(step);
    }
  }

  // An action that stalls every instant it runs in would stall the whole piece, and one that keeps
  // taking memory would end it.
  void strike(const Step& step) {
    if (std::exchange(step.ranAwayIn, machine_.runNumber()) != machine_.runNumber()) step.runaways = 0;
    if (++step.runaways < limits::runaways) return;
    step.cancelledIn = machine_.runNumber();
    machine_.report(
        {fmt::format("that was time {}, so this action is left out of the rest of the run", step.runaways),
         step.span});
  }

  const Block& block_;
  std::size_t index_ = 0;
  Phase phase_ = Phase::link;
  // At a hoisted action and just after its gap, what comes earlier in the text may be due in another
  // sequence.
  bool givesWay_ = false;
  std::uint64_t lastInstant_ = 0;
  std::vector<Ref<Activity>> segment_;  // launched since the last link; null for an atomic action
};

}  // namespace

Ref<Activity> Block::instantiate(Machine& machine, Origin origin) const {
  Ref<Frame> frame;
  if (!layout.slots.empty()) {
    spend(std::ssize(layout.slots));
    // What an instant may take past the limit is for cues, and a large frame in each would add up.
    constexpr std::size_t fewLocals = 16;
    if (layout.slots.size() > fewLocals && bytesHeld > machine.budgets().heldBytes)
      fail("the score's values take too much memory: {} MB", bytesHeld >> 20);
    frame = origin.frame = new Frame(layout, origin.frame);
  }
  return new Sequence(machine, *this, origin);
}

Ref<Activity> Block::launch(Machine& machine, Origin origin, std::span<const Value> values) const {
  Ref<Activity> sequence = instantiate(machine, origin);
  for (std::size_t i = 0; i < values.size(); ++i) machine.store((*sequence->frame())[i], values[i]);
  sequence->begin();
  return sequence;
}

}  // namespace colla::engine
