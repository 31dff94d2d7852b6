// Compiles a sequence into steps.
#include <algorithm>

#include "engine/interpreter/actions/actions.hpp"

namespace colla::engine {
namespace {

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Group& group) {
  return compileBlock(compiler, group.body, {{}, action.attributes, action.endClauses, action.span, {}});
}

// An atomic action has no traits of its own, so with attributes it gets a group to carry them.
std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Expr& atomic) {
  const ast::Sequence alone{{}, {{.span = action.span, .body = atomic}}};
  return compileBlock(compiler, alone, {{}, action.attributes, {}, action.span, {}});
}

// @guard is the old way to say `if`.
std::unique_ptr<Compound> compileGuarded(Compiler& compiler, const ast::Action& action,
                                         const ast::Attribute& guard) {
  ast::Action inner{action.span, ast::Link::start, {}, action.attributes, action.endClauses, action.body};
  std::erase_if(inner.attributes, [](const ast::Attribute& attribute) { return attribute.name == "guard"; });
  return compileAction(compiler, {action.span},
                       ast::Switch{{}, {{guard.value.amount, {{}, {std::move(inner)}}}}});
}

std::unique_ptr<Step> compileStep(Compiler& compiler, const ast::Action& action) {
  auto step = std::make_unique<Step>(Step{action.span, compiler.nextRank(), action.link});
  if (action.delay.amount) step->delay = compiler.duration(action.delay);
  bool onlyReach = true;
  for (const ast::Attribute& attribute : action.attributes) {
    if (attribute.name == "local" || attribute.name == "global") {
      step->reach = attribute.name == "local" ? Reach::local : Reach::global;
    } else {
      onlyReach = false;
    }
    if (attribute.name == "label")
      compiler.program.name(attribute.labels[0].text).steps.push_back({step.get(), compiler.labels()});
  }

  const auto* atomic = std::get_if<ast::Expr>(&action.body);
  if (atomic && onlyReach) {
    step->atomic = compiler.standalone(*atomic);
  } else if (const ast::Attribute* guard = findAttribute(action.attributes, "guard")) {
    step->compound = compileGuarded(compiler, action, *guard);
  } else {
    step->compound =
        std::visit([&](const auto& body) { return compileAction(compiler, action, body); }, action.body);
  }
  return step;
}

}  // namespace

std::unique_ptr<Block> compileBlock(Compiler& compiler, const ast::Sequence& written,
                                    const BlockOptions& options) {
  auto block = std::make_unique<Block>();
  for (const std::string& name : options.parameters) block->layout.slots.push_back({name});
  for (const ast::Expr& local : written.locals) {
    if (block->layout.find(local.text) == block->layout.slots.size())
      block->layout.slots.push_back({local.text});
  }
  const Compiler::Scope scope(compiler, &block->layout);
  for (const ast::Expr& local : written.locals) {
    if (local.constant.is(Type::integer))
      compiler.declareHistory(compiler.resolve(local.text, false), local.constant.asInteger());
  }

  const TraitsScope traits(compiler, block->traits, options);
  if (options.span.length == 0 && !written.actions.empty()) block->traits.span = written.actions[0].span;
  block->steps.reserve(written.actions.size());
  for (const ast::Action& action : written.actions) {
    if (options.beforeAction) options.beforeAction(block->steps.size());
    block->steps.push_back(compileStep(compiler, action));
    block->hasLinks |= action.link != ast::Link::start;
  }
  return block;
}

void hoistTightActions(Block& block) {
  if (block.hasLinks) return;
  Ticks offset = 0;
  for (std::unique_ptr<Step>& step : block.steps) {
    const Interval delay = step->delay.fixed;
    if (step->delay.amount || (delay.inSeconds && delay.ticks > 0)) return;
    offset = later(offset, delay.ticks);
    if (offset == 0 || !step->compound || step->compound->traits.sync != Sync::tight) continue;

    Block& alone = *block.hoisted.emplace_back(std::make_unique<Block>());
    alone.traits.span = step->span;
    alone.traits.sync = Sync::tight;
    alone.traits.progressive = step->compound->traits.progressive;
    auto gap = std::make_unique<Step>(
        Step{step->span, step->rank, ast::Link::start, Reach::inherited, {nullptr, delay}});
    step->delay.fixed = {offset, false};
    alone.steps.push_back(std::exchange(step, std::move(gap)));
  }
}

}  // namespace colla::engine
