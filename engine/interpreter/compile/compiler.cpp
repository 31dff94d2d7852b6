#include "engine/interpreter/compile/compiler.hpp"

#include <algorithm>

#include "engine/functions/table.hpp"
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/sync/tempo_variable.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace {

const void* identity(const Compiler::Resolved& variable) {
  return variable.local ? static_cast<void*>(variable.local) : variable.global;
}

std::string hintFor(const Program& program, const std::string& name) {
  if (program.macros.defined.contains(name)) return "; the macro of that name must be defined before this";
  Suggester suggester(name);
  for (const auto& [known, other] : program.definitions) {
    if (other.declared || other.callable) suggester.consider(known);
  }
  for (const Callable* predefined : predefinedFunctions()) suggester.consider(predefined->name);
  for (const auto& macro : program.macros.defined) suggester.consider(macro.first);
  return suggester.hint();
}

}  // namespace

bool isKnownName(Program& program, const std::string& name) {
  if (name.starts_with('$')) {
    const auto found = program.globals.find(name);
    return found != program.globals.end() && found->second.readOnly;
  }
  const auto found = program.definitions.find(name);
  return findPredefined(name) || (found != program.definitions.end() && found->second.callable);
}

Compiler::Scope::Scope(Compiler& compiler, Layout* layout) : compiler_(compiler) {
  compiler.state_.scopes.push_back({layout && !layout->slots.empty() ? layout : nullptr, {}});
}

ExpressionPtr Compiler::expression(const ast::Expr& expr) {
  using Kind = ast::Expr::Kind;
  switch (expr.kind) {
    case Kind::absent: return nullptr;
    case Kind::constant: return makeConstant(expr.constant, expr.span);
    case Kind::word: return compileWord(*this, expr);
    case Kind::variable: return compileVariable(*this, expr.text, expr.span);
    case Kind::field: return compileField(*this, expr);
    case Kind::assignment: return compileAssignment(*this, expr);
    case Kind::history: return compileHistory(*this, expr);
    case Kind::negation: return compileNegation(*this, expr);
    case Kind::binary: return compileBinary(*this, expr);
    case Kind::definition: return compileDefinition(*this, expr);
    case Kind::call: return compileCall(*this, expr);
    case Kind::member: return compileMember(*this, expr);
    case Kind::method: return compileMethod(*this, expr);
    case Kind::lambda: return compileLambda(*this, expr);
    case Kind::index: return compileIndex(*this, expr);
    case Kind::tab: return compileTab(*this, expr);
    case Kind::comprehension: return compileComprehension(*this, expr);
    case Kind::map:
    case Kind::imap: return compileMap(*this, expr);
    case Kind::nim: return compileNim(*this, expr);
    case Kind::choice: return compileChoice(*this, expr);
    case Kind::block: return compileStatements(*this, expr);
    case Kind::loop: return compileRepeat(*this, expr);
    case Kind::forall: return compileEach(*this, expr);
    case Kind::actions: return compileActions(*this, expr);
    case Kind::message: return compileMessage(*this, expr);
    case Kind::abort: return compileAbort(*this, expr);
    case Kind::cancel: return compileCancel(*this, expr);
    case Kind::assertion: return compileAssertion(*this, expr);
    case Kind::oscSend:
    case Kind::oscReceive:
    case Kind::oscSwitch:
    case Kind::openFile:
    case Kind::closeFile: return compileChannel(*this, expr);
    case Kind::tempoVariable: return compileTempoVariable(*this, expr);
    case Kind::named: reporter.error(expr.span, "this call takes no named arguments"); [[fallthrough]];
    case Kind::result:
    case Kind::declaration: break;
  }
  return expression(expr.operands[0]);
}

std::vector<ExpressionPtr> Compiler::expressions(std::span<const ast::Expr> exprs) {
  std::vector<ExpressionPtr> all;
  all.reserve(exprs.size());
  for (const ast::Expr& expr : exprs) all.push_back(expression(expr));
  return all;
}

ExpressionPtr Compiler::standalone(const ast::Expr& expr) {
  const std::uint32_t outerCount = std::exchange(state_.slotCount, 0);
  std::vector<VariableRef>* outerWatched =
      std::exchange(state_.watched, std::exchange(nextWatched_, nullptr));
  ExpressionPtr node = expression(expr);
  state_.watched = outerWatched;
  const std::uint32_t count = std::exchange(state_.slotCount, outerCount);
  return count == 0 ? std::move(node) : withSlots(std::move(node), count);
}

Watched Compiler::watched(const ast::Expr& expr) {
  Watched result;
  nextWatched_ = &result.variables;
  result.expression = standalone(expr);
  return result;
}

Duration Compiler::duration(const ast::Duration& written) {
  Duration result{nullptr, {}, written.unit};
  if (written.unit == Unit::count) reporter.error(written.amount.span, "a count with # is no length of time");
  if (written.amount.is(ast::Expr::Kind::constant) && written.amount.constant.isNumber()) {
    result.fixed = result.measure(written.amount.constant);
  } else {
    result.amount = standalone(written.amount);
  }
  return result;
}

std::uint32_t Compiler::declareSlot(const std::string& name) {
  state_.scopes.back().slots.emplace_back(name, state_.slotCount);
  return state_.slotCount++;
}

Compiler::Resolved Compiler::resolve(const std::string& name, bool reads) {
  Resolved found;
  for (auto scope = state_.scopes.rbegin(); scope != state_.scopes.rend() && !found.local; ++scope) {
    for (auto slot = scope->slots.rbegin(); slot != scope->slots.rend(); ++slot) {
      if (slot->first == name) return {slot->second};
    }
    if (!scope->layout) continue;
    found.variable.slot = scope->layout->find(name);
    if (found.variable.slot < scope->layout->slots.size()) {
      found.local = &scope->layout->slots[found.variable.slot];
    } else {
      ++found.variable.hops;
    }
  }
  if (!found.local) {
    found.variable.global = found.global = &program.global(name);
    found.global->listed = true;
  }
  if (reads && state_.watched && found.global != program.system.now)
    state_.watched->push_back(found.variable);
  return found;
}

VariableRef Compiler::assignable(const ast::Expr& variable) {
  const Resolved found = resolve(variable.text, false);
  // Antescofo does not have these two, so its scores may use the names for their own variables.
  if (found.global == program.system.confidence || found.global == program.system.listenerState)
    found.global->readOnly = false;
  if ((found.global && found.global->readOnly) || variable.text == "$MYSELF" || variable.text == "$THISOBJ") {
    reporter.error(variable.span,
                   fmt::format("{} is set by the system and cannot be assigned", variable.text));
  } else if (found.slot) {
    reporter.error(
        variable.span,
        fmt::format("{} lives only during this call, so it cannot be assigned later", variable.text));
  }
  return found.variable;
}

bool Compiler::isLocal(const std::string& name) const {
  const std::vector<std::string> names = visibleLocals(false);
  return std::binary_search(names.begin(), names.end(), name);
}

std::vector<std::string> Compiler::visibleLocals(bool slotsOnly) const {
  std::set<std::string> names;
  for (const Level& scope : state_.scopes) {
    for (const auto& slot : scope.slots) names.insert(slot.first);
    if (!scope.layout) continue;
    for (const Layout::Slot& slot : scope.layout->slots) {
      if (slotsOnly) {
        names.erase(slot.name);
      } else {
        names.insert(slot.name);
      }
    }
  }
  return {names.begin(), names.end()};
}

bool Compiler::seesFrames() const {
  return std::any_of(state_.scopes.begin(), state_.scopes.end(),
                     [](const Level& scope) { return scope.layout; });
}

void Compiler::declareHistory(const Resolved& variable, std::size_t length) {
  declaredHistories_.insert(identity(variable));
  needHistory(variable, std::max<std::size_t>(length, 1));
}

void Compiler::needHistory(const Resolved& variable, std::optional<std::size_t> length) {
  static constexpr std::size_t defaultLength = 64;  // values: more serves older dates, and keeps more alive
  if (!length) {
    return atEnd([this, variable] {
      if (!declaredHistories_.contains(identity(variable))) needHistory(variable, defaultLength);
    });
  }
  if (variable.global) variable.global->keepHistory(*length);
  if (variable.local) variable.local->historyLength = std::max(variable.local->historyLength, *length);
}

Definition& Compiler::use(const std::string& name, Span span) {
  Definition& definition = program.definition(name);
  if (!definition.declared && !definition.callable && warned_.insert(&definition).second) {
    atEnd([this, &definition, span] {
      if (!definition.declared && reporter.wantsWarnings())
        reporter.warning(span, definition.missing() + hintFor(program, definition.name));
    });
  }
  return definition;
}

void Compiler::finish() {
  for (const std::function<void()>& check : std::exchange(checks_, {})) check();
}

}  // namespace colla::engine
