// Expressions that launch and stop actions.
#include <algorithm>

#include "engine/interpreter/actions/process.hpp"
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace {

// EXPR { ... }. The actions may outlive a function's variables, so they get copies.
struct Actions final : Expression {
  Value evaluate(Machine& machine) const override {
    Tab values;
    for (const ExpressionPtr& capture : captures) values.push_back(capture->evaluate(machine));
    Origin origin = machine.origin();
    if (!seesFrames) origin.frame = nullptr;
    const Ref<Activity> group = block->launch(machine, origin, values);
    // Around one compound action the braces are only syntax: the exec is that action's, with its variables.
    Activity* only = isOneAction && group->hasEnded() ? group->lastChild() : nullptr;
    return only ? only->exec() : group->isAlive() ? group->exec() : machine.noExec;
  }

  std::vector<ExpressionPtr> captures;
  std::unique_ptr<Block> block;
  bool seesFrames = false;
  bool isOneAction = false;
};

void abortInstances(const Traits& traits, Activity::Abort how) {
  for (const Ref<Activity>& instance : Activity::instancesOf(traits)) instance->abort(how);
}

void abortLabelled(const Name& label, Activity::Abort how) {
  spend(std::ssize(label.labelled));
  // By index: a handler may evaluate text that adds to the list.
  for (std::size_t i = 0; i < label.labelled.size(); ++i) {  // NOLINT(modernize-loop-convert)
    if (label.labelled[i]->newest) abortInstances(*label.labelled[i], how);
  }
}

struct Abort final : Effect {
  void run(Machine& machine) const override {
    for (const Name* label : labels) abortLabelled(*label, how);
    for (const ExpressionPtr& target : targets) abortValue(machine, target->evaluate(machine), 0);
  }

  void abortValue(Machine& machine, const Value& target, int depth) const {
    descend(depth);
    if (target.is(Type::exec)) {
      const Ref<Activity> activity(target.asExec().activity);
      if (activity && activity.get() != &machine.root()) activity->abort(how);
    } else if (target.is(Type::process)) {
      abortInstances(static_cast<const Process&>(target.asProcess()).body->traits, how);
    } else if (target.is(Type::string)) {
      const auto label = machine.program().names.find(target.asString());
      if (label != machine.program().names.end()) abortLabelled(label->second, how);
    } else if (target.is(Type::tab)) {
      for (const Value& item : Tab(target.asTab())) abortValue(machine, item, depth + 1);
    } else if (target.truth()) {  // undef and 0 are how scores say "nothing yet"
      fail("cannot abort {}", describe(target.type()));
    }
  }

  std::vector<const Name*> labels;
  std::vector<ExpressionPtr> targets;
  Activity::Abort how;
};

// `abort a of g` takes the action out of the score, with its delay, for the rest of the run.
struct Cancel final : Effect {
  Cancel(const Name& action, const Name& within) : label(action), group(within) {}

  void run(Machine& machine) const override {
    for (const Name::Cancellable& candidate : std::vector(label.steps)) {
      if (std::find(candidate.groups.begin(), candidate.groups.end(), &group) == candidate.groups.end())
        continue;
      candidate.step->cancelledIn = machine.runNumber();
      if (candidate.step->compound) abortInstances(candidate.step->compound->traits, {});
    }
  }

  const Name& label;
  const Name& group;
};

struct Assertion final : Effect {
  explicit Assertion(ExpressionPtr claim) : condition(std::move(claim)) {}

  void run(Machine& machine) const override {
    bool holds = false;
    machine.attempt(span, nullptr, [&] { holds = condition->test(machine); });
    if (holds) return;
    machine.report({"this assertion does not hold, so the run stops", condition->span}, true);
    machine.root().abortChildren({.handlers = false, .spareResidents = true});
    machine.defer([&machine] { machine.conductor.stop(); });
  }

  ExpressionPtr condition;
};

const Name& useLabel(Compiler& compiler, const ast::Expr& written) {
  const Name& label = compiler.program.name(written.constant.asString());
  compiler.atEnd([&compiler, &label, span = written.span] {
    if (!label.labelled.empty() || !compiler.reporter.wantsWarnings()) return;
    Suggester suggester(label.text);
    for (const auto& [text, name] : compiler.program.names) {
      if (!name.labelled.empty()) suggester.consider(text);
    }
    compiler.reporter.warning(span,
                              fmt::format("no action is labelled \"{}\"{}", label.text, suggester.hint()));
  });
  return label;
}

}  // namespace

ExpressionPtr compileActions(Compiler& compiler, const ast::Expr& expr) {
  auto node = std::make_unique<Actions>();
  node->span = expr.span;
  node->seesFrames = compiler.seesFrames();
  compiler.part.pinned = true;  // launched by an action that is over, they are not among its children
  BlockOptions options{.parameters = compiler.visibleLocals(true), .span = expr.span};
  for (const std::string& name : options.parameters)
    node->captures.push_back(compileVariable(compiler, name, expr.span));
  node->block = compileBlock(compiler, *expr.sequence, options);
  node->isOneAction =
      node->block->steps.size() == 1 && node->block->steps[0]->compound && expr.sequence->locals.empty();
  return node;
}

ExpressionPtr compileAbort(Compiler& compiler, const ast::Expr& expr) {
  auto node = std::make_unique<Abort>();
  node->span = expr.span;
  node->how.children = !expr.constant.truth();
  for (const ast::Expr& target : expr.operands) {
    if (target.constant.is(Type::string)) {
      node->labels.push_back(&useLabel(compiler, target));
    } else {
      node->targets.push_back(compiler.expression(target));
    }
  }
  return node;
}

ExpressionPtr compileCancel(Compiler& compiler, const ast::Expr& expr) {
  const Name& label = useLabel(compiler, expr.operands[0]);
  return makeNode<Cancel>(expr.span, label, useLabel(compiler, expr.operands[1]));
}

ExpressionPtr compileAssertion(Compiler& compiler, const ast::Expr& expr) {
  return makeNode<Assertion>(expr.span, compiler.expression(expr.operands[0]));
}

}  // namespace colla::engine
