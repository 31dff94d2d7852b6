// if, switch and forall: they launch some of their bodies and end at once.
#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/expressions/iteration.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {
namespace {

struct Fork : Compound {
  Ref<Activity> instantiate(Machine& machine, Origin origin) const final;
  // `goesOn` turns false if a body aborts the whole.
  virtual void branch(Machine& machine, Origin origin, const std::function<bool()>& goesOn) const = 0;
};

class Forking final : public Activity {
 public:
  Forking(Machine& machine, const Fork& fork, Origin from)
      : Activity(machine, fork.traits, from), fork_(fork) {}

  Activity& self() override { return parent() ? parent()->self() : *this; }

 private:
  void start() override {
    fork_.branch(machine_, origin(), [this] { return isRunning() && !mustStop(); });
    end();
  }

  const Fork& fork_;
};

Ref<Activity> Fork::instantiate(Machine& machine, Origin origin) const {
  return new Forking(machine, *this, origin);
}

struct Switch final : Fork {
  void branch(Machine& machine, Origin origin, const std::function<bool()>& goesOn) const override {
    const std::size_t chosen = cases.choose(machine);
    if (chosen < bodies.size() && goesOn()) bodies[chosen]->launch(machine, origin);
  }

  Cases cases;
  std::vector<std::unique_ptr<Block>> bodies;
};

struct Forall final : Fork {
  void branch(Machine& machine, Origin origin, const std::function<bool()>& goesOn) const override {
    forEachIn(machine, set->evaluate(machine), variables, [&](std::span<const Value> values) {
      if (!goesOn()) return false;
      body->launch(machine, origin, values);
      return true;
    });
  }

  ExpressionPtr set;
  std::size_t variables = 1;
  std::unique_ptr<Block> body;
};

}  // namespace

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Switch& choice) {
  auto result = std::make_unique<Switch>();
  const TraitsScope scope(compiler, result->traits, action);
  result->cases.selector = compiler.standalone(choice.selector);
  for (const ast::Switch::Case& one : choice.cases) {
    result->cases.guards.push_back(compiler.standalone(one.guard));
    result->bodies.push_back(compileBlock(compiler, one.body));
  }
  return result;
}

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Forall& forall) {
  auto result = std::make_unique<Forall>();
  const TraitsScope scope(compiler, result->traits, action);
  result->set = compiler.standalone(forall.set);
  result->variables = forall.variables.size();
  BlockOptions options;
  for (const ast::Expr& variable : forall.variables) options.parameters.push_back(variable.text);
  result->body = compileBlock(compiler, forall.body, options);
  return result;
}

}  // namespace colla::engine
