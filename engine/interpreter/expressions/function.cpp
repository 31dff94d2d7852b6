#include "engine/interpreter/expressions/function.hpp"

#include <algorithm>

#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

// An action's expression that has variables of its own, as a comprehension does.
class WithSlots final : public Expression {
 public:
  WithSlots(ExpressionPtr body, std::uint32_t count) {
    function_.body = std::move(body);
    function_.slots = count;
  }

  Value evaluate(Machine& machine) const override {
    machine.checkDepth(function_.slots);
    return function_.enter(machine, machine.registers.top);
  }

 private:
  ScoreFunction function_;
};

// The local variables that it names are copied when it is made, and become its first arguments.
class Lambda final : public Expression {
 public:
  Lambda(const ScoreFunction& function, std::vector<ExpressionPtr> captures)
      : function_(function), captures_(std::move(captures)) {}

  Value evaluate(Machine& machine) const override {
    allot(captures_.size());
    Tab bound;
    for (const ExpressionPtr& capture : captures_) bound.push_back(capture->evaluate(machine));
    return Value::function(function_, std::move(bound));
  }

 private:
  const ScoreFunction& function_;
  std::vector<ExpressionPtr> captures_;
};

bool mayName(const ast::Expr& expr, const std::string& name) {
  const auto inside = [&name](const ast::Expr& operand) { return mayName(operand, name); };
  return expr.is(Kind::actions) || (expr.is(Kind::variable) && expr.text == name) ||
         std::any_of(expr.operands.begin(), expr.operands.end(), inside);
}

void traceLine(Machine& machine, const std::string& text) {
  constexpr int deepest = 40;  // levels of indentation
  spend(limits::recordSteps);
  std::string line;
  for (int i = 0; i < std::min(machine.traceDepth, deepest); ++i) line += "|  ";
  machine.emit(record::Info{line + text});
}

}  // namespace

void ScoreCallable::declare(const std::string& fullName, std::span<const ast::Expr> written) {
  name = fullName;
  for (const ast::Expr& parameter : written) {
    parameters.push_back(parameter.text);
    if (!parameter.operands[0]) minArgs = static_cast<int>(parameters.size());
  }
  maxArgs = static_cast<int>(parameters.size());
}

void ScoreCallable::compileDefaults(Compiler& compiler, std::span<const ast::Expr> written) {
  const Compiler::Isolated isolated(compiler);
  for (const ast::Expr& parameter : written) defaults.push_back(compiler.standalone(parameter.operands[0]));
}

Value ScoreCallable::defaultValue(Machine& machine, std::size_t parameter) const {
  if (!defaults[parameter]) fail("{} was given no value for {}", name, parameters[parameter]);
  machine.checkDepth();
  return defaults[parameter]->evaluate(machine);
}

void ScoreFunction::compile(Compiler& compiler, std::span<const ast::Expr> written, const ast::Expr& source) {
  compileDefaults(compiler, written);
  const Compiler::Scope scope(compiler);
  compiler.beginFunction();
  for (const ast::Expr& parameter : written) compiler.declareSlot(parameter.text);
  body = compiler.expression(source);
  slots = compiler.slotCount();
}

Value ScoreFunction::call(Runtime& runtime, std::span<const Value> args) const {
  auto& machine = static_cast<Machine&>(runtime);
  machine.checkDepth(slots);
  Value* const base = machine.registers.top;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    Value argument = i < args.size() ? args[i] : defaultValue(machine, i);
    *machine.registers.top++ = std::move(argument);
  }
  if (!traced) return enter(machine, base);

  std::string list;
  for (std::size_t i = 0; i < parameters.size(); ++i)
    list += (i > 0 ? ", " : "") + parameters[i] + "=" + toSource(base[i]);
  traceLine(machine, fmt::format("+--> {}({})", name, list));
  ++machine.traceDepth;
  Value result = enter(machine, base);
  --machine.traceDepth;
  traceLine(machine, "+<-- " + toSource(result));
  return result;
}

ExpressionPtr withSlots(ExpressionPtr body, std::uint32_t count) {
  const Span span = body->span;
  return makeNode<WithSlots>(span, std::move(body), count);
}

ExpressionPtr compileLambda(Compiler& compiler, const ast::Expr& expr) {
  const ast::Expr& body = expr.operands[0];
  std::vector<ast::Expr> parameters;
  std::vector<ExpressionPtr> captures;
  for (const std::string& name : compiler.visibleLocals(false)) {
    if (!mayName(body, name)) continue;
    parameters.push_back({Kind::declaration, expr.span, name, {{}}});
    captures.push_back(compileVariable(compiler, name, expr.span));
  }
  parameters.insert(parameters.end(), expr.operands.begin() + 1, expr.operands.end());

  auto& function = compiler.keep<ScoreFunction>();
  function.declare(fmt::format("@lambda{}", ++compiler.program.lambdas), parameters);
  const Compiler::Isolated isolated(compiler);
  function.compile(compiler, parameters, body);
  return makeNode<Lambda>(expr.span, function, std::move(captures));
}

}  // namespace colla::engine
