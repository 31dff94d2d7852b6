// Operators. Integers and floats take a short way; all else goes through value/operators.
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/expressions/operands.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine {
namespace {

class Operation : public Expression {
 protected:
  [[gnu::noinline]] Value calculateAny(Operator op, const Value& a, const Value& b) const {
    return located([&] { return calculate(op, a, b); });
  }
  [[gnu::noinline]] bool relateAny(Operator op, const Value& a, const Value& b) const {
    return located([&] { return relate(op, a, b); });
  }
};

template <Operator op, typename Left, typename Right>
class Arithmetic final : public Operation {
 public:
  Arithmetic(Left left, Right right) : left_(std::move(left)), right_(std::move(right)) {}

  Value evaluate(Machine& machine) const override {
    const Value& a = left_.get(machine);
    const Value& b = right_.get(machine);
    if (a.is(Type::integer) && b.is(Type::integer)) {
      if (op < Operator::divide || b.asInteger() > 0) [[likely]] {
        return Value::integer(calculateIntegers(op, a.asInteger(), b.asInteger()));
      }
    } else if (op != Operator::modulo && a.isNumber() && b.isNumber()) {
      return Value::real(calculateReals(op, a.asNumber(), b.asNumber()));
    }
    return calculateAny(op, a, b);
  }

 private:
  Left left_;
  Right right_;
};

template <Operator op, typename Left, typename Right>
class Relation final : public Operation {
 public:
  Relation(Left left, Right right) : left_(std::move(left)), right_(std::move(right)) {}

  Value evaluate(Machine& machine) const override { return Value::boolean(test(machine)); }
  bool test(Machine& machine) const override {
    const Value& a = left_.get(machine);
    const Value& b = right_.get(machine);
    if (a.is(Type::integer) && b.is(Type::integer)) return holds(op, a.asInteger(), b.asInteger());
    return relateAny(op, a, b);
  }

 private:
  Left left_;
  Right right_;
};

template <Operator op = Operator::add>
ExpressionPtr makeOperation(Operator wanted, ExpressionPtr left, ExpressionPtr right, Span span) {
  if constexpr (op != Operator::notEqual) {
    constexpr auto next = static_cast<Operator>(static_cast<int>(op) + 1);
    if (op != wanted) return makeOperation<next>(wanted, std::move(left), std::move(right), span);
  }
  return withOperand<false>(std::move(left), [&]<typename Left>(Left a) {
    return withOperand(std::move(right), [&]<typename Right>(Right b) {
      using Node = std::conditional_t<isRelation(op), Relation<op, Left, Right>, Arithmetic<op, Left, Right>>;
      return makeNode<Node>(span, std::move(a), std::move(b));
    });
  });
}

class Logical final : public Expression {
 public:
  Logical(bool isAnd, ExpressionPtr left, ExpressionPtr right)
      : isAnd_(isAnd), left_(std::move(left)), right_(std::move(right)) {}

  Value evaluate(Machine& machine) const override { return Value::boolean(test(machine)); }
  bool test(Machine& machine) const override {
    return left_->test(machine) == isAnd_ ? right_->test(machine) : !isAnd_;
  }

 private:
  bool isAnd_;
  ExpressionPtr left_;
  ExpressionPtr right_;
};

class Not final : public Expression {
 public:
  explicit Not(ExpressionPtr operand) : operand_(std::move(operand)) {}

  Value evaluate(Machine& machine) const override { return Value::boolean(test(machine)); }
  bool test(Machine& machine) const override { return !operand_->test(machine); }

 private:
  ExpressionPtr operand_;
};

}  // namespace

ExpressionPtr compileNegation(Compiler& compiler, const ast::Expr& expr) {
  ExpressionPtr operand = compiler.expression(expr.operands[0]);
  if (expr.text == "!") return makeNode<Not>(expr.span, std::move(operand));
  return makeOperation(Operator::subtract, makeConstant(Value::integer(0), expr.span), std::move(operand),
                       expr.span);
}

ExpressionPtr compileBinary(Compiler& compiler, const ast::Expr& expr) {
  ExpressionPtr left = compiler.expression(expr.operands[0]);
  ExpressionPtr right = compiler.expression(expr.operands[1]);
  if (const std::optional<Operator> op = operatorSpelled(expr.text)) {
    return makeOperation(*op, std::move(left), std::move(right), expr.span);
  }
  return makeNode<Logical>(expr.span, expr.text == "&&", std::move(left), std::move(right));
}

}  // namespace colla::engine
