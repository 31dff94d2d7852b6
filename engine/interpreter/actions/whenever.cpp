// whenever: launches its body when an assignment finds its condition true, at most once an instant.
#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/patterns/pattern.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {
namespace {

struct Whenever final : Compound {
  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;

  Watched condition;
  std::unique_ptr<Block> body;
};

class Watching final : public Activity, public Watcher {
 public:
  Watching(Machine& machine, const Whenever& whenever, Origin from)
      : Activity(machine, whenever.traits, from), whenever_(whenever) {}

  bool isPassive() const override { return true; }
  Counted& owner() override { return *this; }

  // A fault in the condition costs this one test, not the whenever.
  void notice() override {
    if (!isRunning() || firedIn_ == machine_.instantNumber()) return;
    machine_.attempt(traits().span, nullptr, [this] {
      machine_.registers.activity = this;
      machine_.registers.frame = frame();
      timing.restart(machine_.performance);
      if (!hasTurns() || mustStop()) return end();
      countTurn();
      if (whenever_.condition.expression->test(machine_)) fire();
      if (!hasTurns()) end();
    });
  }

 private:
  bool iterates() const override { return true; }
  void halt() override { watch_.clear(); }

  void start() override {
    for (const VariableRef& variable : whenever_.condition.variables)
      watch_.add(variable.in(frame()), *this, priority(traits().rank));
    if (traits().immediate) notice();
  }

  void fire() {
    firedIn_ = machine_.instantNumber();
    if (traits().exclusive) abortChildren({});
    if (isRunning()) whenever_.body->launch(machine_, origin());
  }

  const Whenever& whenever_;
  Watch watch_;
  std::uint64_t firedIn_ = 0;
};

Ref<Activity> Whenever::instantiate(Machine& machine, Origin origin) const {
  return new Watching(machine, *this, origin);
}

}  // namespace

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Whenever& whenever) {
  using Kind = ast::Expr::Kind;
  if (!whenever.condition) return compilePatternWhenever(compiler, action, whenever);
  // In brackets or after @react, the name of a pattern is read as an expression.
  if (const ast::Expr& name = whenever.condition; name.is(Kind::word) && name.text.starts_with("pattern::"))
    return compilePatternWhenever(compiler, action, {{}, whenever.body, {name.text, name.span}});
  auto result = std::make_unique<Whenever>();
  const TraitsScope scope(compiler, result->traits, action);
  result->traits.abortsInstances = false;

  // Old scores write `whenever (EVENT)` for each event.
  const Span span = whenever.condition.span;
  const ast::Expr position{Kind::variable, span, "$BEAT_POS"};
  const bool isEachEvent = whenever.condition.is(Kind::word) && whenever.condition.text == "EVENT";
  result->condition = compiler.watched(isEachEvent ? ast::Expr{Kind::binary, span, "==", {position, position}}
                                                   : whenever.condition);
  if (result->condition.variables.empty() && !result->traits.immediate) {
    compiler.reporter.warning(span,
                              "this condition names no variable that can be watched, so it is never tested");
  }
  result->body = compileBlock(compiler, whenever.body);
  return result;
}

}  // namespace colla::engine
