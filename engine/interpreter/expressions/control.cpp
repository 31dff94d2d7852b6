// Blocks, conditions and loops inside expressions.
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/expressions/iteration.hpp"
#include "engine/interpreter/expressions/operands.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

template <typename WhenTrue>
struct Conditional final : Expression {
  Conditional(ExpressionPtr test, WhenTrue yes, ExpressionPtr no)
      : condition(std::move(test)), whenTrue(std::move(yes)), whenFalse(std::move(no)) {}

  Value evaluate(Machine& machine) const override {
    if (condition->test(machine)) return whenTrue.get(machine);
    return whenFalse->evaluate(machine);
  }

  ExpressionPtr condition;
  WhenTrue whenTrue;
  ExpressionPtr whenFalse;
};

struct Choice final : Expression {
  Choice(Cases guards, std::vector<ExpressionPtr> values)
      : cases(std::move(guards)), results(std::move(values)) {}

  Value evaluate(Machine& machine) const override {
    const std::size_t chosen = cases.choose(machine);
    return chosen < results.size() ? results[chosen]->evaluate(machine) : Value();
  }

  Cases cases;
  std::vector<ExpressionPtr> results;
};

// `return` marks the statement that gives the block its value. It does not leave the block.
struct Statements final : Expression {
  Statements(std::vector<ExpressionPtr> all, const Expression* valued)
      : statements(std::move(all)), result(valued) {}

  Value evaluate(Machine& machine) const override {
    Value value;
    for (const ExpressionPtr& statement : statements) {
      if (statement.get() == result) {
        value = statement->evaluate(machine);
      } else {
        statement->run(machine);
      }
    }
    return value;
  }
  void run(Machine& machine) const override {
    for (const ExpressionPtr& statement : statements) statement->run(machine);
  }

  std::vector<ExpressionPtr> statements;
  const Expression* result;
};

// The condition is tested before each turn.
struct While final : Expression {
  While(ExpressionPtr test, bool goesOn, ExpressionPtr turn)
      : condition(std::move(test)), wanted(goesOn), body(std::move(turn)) {}

  Value evaluate(Machine& machine) const override {
    while (condition->test(machine) == wanted) {
      spend();
      body->run(machine);
    }
    return {};
  }

  ExpressionPtr condition;
  bool wanted;
  ExpressionPtr body;
};

struct Repeat final : Expression {
  Repeat(ExpressionPtr turns, ExpressionPtr turn) : count(std::move(turns)), body(std::move(turn)) {}

  Value evaluate(Machine& machine) const override {
    const Value turns = count->evaluate(machine);
    if (!turns.isArithmetic())
      throw Fault{fmt::format("during [n#] wants a number, not {}", describe(turns.type())), count->span};
    for (Ticks left = roundTicks(std::ceil(turns.asNumber())); left > 0; --left) {
      spend();
      body->run(machine);
    }
    return {};
  }

  ExpressionPtr count;
  ExpressionPtr body;
};

struct Each final : Expression {
  Each(ExpressionPtr values, std::uint32_t first, std::size_t count, ExpressionPtr turn)
      : set(std::move(values)), firstSlot(first), variables(count), body(std::move(turn)) {}

  Value evaluate(Machine& machine) const override {
    forEachIn(machine, set->evaluate(machine), variables, [&](std::span<const Value> values) {
      for (std::size_t i = 0; i < values.size(); ++i) machine.registers.base[firstSlot + i] = values[i];
      body->run(machine);
      return true;
    });
    return {};
  }

  ExpressionPtr set;
  std::uint32_t firstSlot;
  std::size_t variables;
  ExpressionPtr body;
};

}  // namespace

ExpressionPtr compileChoice(Compiler& compiler, const ast::Expr& expr) {
  Cases cases{compiler.expression(expr.operands[0]), {}};
  std::vector<ExpressionPtr> results;
  for (std::size_t i = 1; i < expr.operands.size(); i += 2) {
    cases.guards.push_back(compiler.expression(expr.operands[i]));
    results.push_back(compiler.expression(expr.operands[i + 1]));
  }
  const bool isPlainIf =
      !cases.selector && (results.size() == 1 || (results.size() == 2 && !cases.guards[1]));
  if (!isPlainIf) return makeNode<Choice>(expr.span, std::move(cases), std::move(results));
  if (results.size() == 1) results.push_back(makeConstant({}, expr.span));
  return withOperand(std::move(results[0]), [&]<typename WhenTrue>(WhenTrue value) {
    return makeNode<Conditional<WhenTrue>>(expr.span, std::move(cases.guards[0]), std::move(value),
                                           std::move(results[1]));
  });
}

ExpressionPtr compileStatements(Compiler& compiler, const ast::Expr& expr) {
  const Compiler::Scope scope(compiler);
  std::vector<ExpressionPtr> statements;
  const Expression* last = nullptr;
  const Expression* returned = nullptr;
  for (const ast::Expr& statement : expr.operands) {
    if (statement.is(Kind::declaration)) {
      // Set each time, since in a loop the slot still holds the last turn's value.
      const ast::Expr& first = statement.operands[0];
      ExpressionPtr value = first ? compiler.expression(first) : makeConstant({}, statement.span);
      statements.push_back(
          makeSlotWrite(compiler.declareSlot(statement.text), std::move(value), statement.span));
      continue;
    }
    last = statements.emplace_back(compiler.expression(statement)).get();
    if (!statement.is(Kind::result)) continue;
    if (returned)
      compiler.reporter.warning(statement.span,
                                "return does not leave a block: of several, the last gives the value");
    returned = last;
  }
  if (statements.size() == 1 && last) return std::move(statements[0]);
  return makeNode<Statements>(expr.span, std::move(statements), returned ? returned : last);
}

ExpressionPtr compileRepeat(Compiler& compiler, const ast::Expr& expr) {
  ExpressionPtr body = compiler.expression(expr.operands[0]);
  ExpressionPtr limit = compiler.expression(expr.operands[1]);
  if (expr.text == "during") return makeNode<Repeat>(expr.span, std::move(limit), std::move(body));
  return makeNode<While>(expr.span, std::move(limit), expr.text == "while", std::move(body));
}

ExpressionPtr compileEach(Compiler& compiler, const ast::Expr& expr) {
  ExpressionPtr set = compiler.expression(expr.operands[1]);
  const Compiler::Scope scope(compiler);
  const std::uint32_t first = compiler.slotCount();
  for (const ast::Expr& variable : std::span(expr.operands).subspan(2)) compiler.declareSlot(variable.text);
  return makeNode<Each>(expr.span, std::move(set), first, expr.operands.size() - 2,
                        compiler.expression(expr.operands[0]));
}

}  // namespace colla::engine
