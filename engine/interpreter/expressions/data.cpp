// Making tabs, maps and nims, and reading their elements.
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/expressions/iteration.hpp"
#include "engine/interpreter/expressions/operands.hpp"
#include "engine/value/nim.hpp"

namespace colla::engine {
namespace {

template <typename Container, typename Index>
struct Element final : Expression {
  Element(Container from, Index at) : container(std::move(from)), index(std::move(at)) {}

  Value evaluate(Machine& machine) const override {
    const Value& tab = container.get(machine);
    const Value& i = index.get(machine);
    if (tab.is(Type::tab) && i.is(Type::integer) &&
        static_cast<std::size_t>(i.asInteger()) < tab.asTab().size()) [[likely]] {
      return tab.asTab()[i.asInteger()];
    }
    return located([&] { return elementAt(tab, i); });
  }

  Container container;
  Index index;
};

struct TabLiteral final : Expression {
  explicit TabLiteral(std::vector<ExpressionPtr> all) : elements(std::move(all)) {}

  Value evaluate(Machine& machine) const override {
    allot(elements.size());
    Tab items;
    items.reserve(elements.size());
    for (const ExpressionPtr& element : elements) items.push_back(element->evaluate(machine));
    return Value::tab(std::move(items));
  }

  std::vector<ExpressionPtr> elements;
};

struct Comprehension final : Expression {
  Value evaluate(Machine& machine) const override {
    return located([&] {
      Tab items;
      const auto add = [&](const Value& value) {
        machine.registers.base[slot] = value;
        if (!filter || filter->test(machine)) items.push_back(output->evaluate(machine));
      };
      const Value set = from->evaluate(machine);
      if (stop || step || set.isArithmetic()) {
        addRange(machine, set, items, add);
      } else {
        forEachIn(machine, set, 1, [&](std::span<const Value> values) { return add(values[0]), true; });
      }
      return Value::tab(std::move(items));
    });
  }

  // From the start up or down to the stop, which is left out. One number alone is the stop.
  template <typename Add>
  void addRange(Machine& machine, const Value& written, Tab& items, Add add) const {
    const Value first = stop ? written : Value::integer(0);
    const Value last = stop ? stop->evaluate(machine) : written;
    if (!first.isArithmetic() || !last.isArithmetic()) fail("a range goes from one number to another");
    const Value stride =
        step ? step->evaluate(machine) : Value::integer(last.asNumber() < first.asNumber() ? -1 : 1);
    if (!stride.isArithmetic() || stride.asNumber() == 0)
      fail("the step of a range is a number other than 0");

    // Rounding must not let the stop itself in, as it would in 0 .. 0.3 : 0.1.
    const double steps = std::ceil((last.asNumber() - first.asNumber()) / stride.asNumber() - 1e-9);
    const std::size_t count = steps > 0 ? roundTicks(steps) : 0;
    if (!filter) checkSize(count);
    spend(static_cast<std::int64_t>(count));
    if (!filter) items.reserve(count);
    const bool whole = !first.is(Type::real) && !stride.is(Type::real);
    for (std::int64_t i = 0; std::cmp_less(i, count); ++i) {
      add(whole ? Value::integer(
                      calculateIntegers(Operator::add, first.asInteger(),
                                        calculateIntegers(Operator::multiply, i, stride.asInteger())))
                : Value::real(first.asNumber() + static_cast<double>(i) * stride.asNumber()));
    }
    checkSize(items.size());
  }

  std::uint32_t slot = 0;
  ExpressionPtr output, from, stop, step, filter;
};

// An imap, which nims have replaced, is the nim through its points.
struct MapLiteral final : Expression {
  MapLiteral(std::vector<ExpressionPtr> all, bool asNim) : parts(std::move(all)), interpolates(asNim) {}

  Value evaluate(Machine& machine) const override {
    allot(4 * parts.size());  // an entry is as large as several elements
    Map entries;
    for (std::size_t i = 0; i < parts.size(); i += 2) {
      Value key = deepCopy(parts[i]->evaluate(machine));
      entries.insert_or_assign(std::move(key), parts[i + 1]->evaluate(machine));
    }
    return interpolates ? located([&] { return through(entries); }) : Value::map(std::move(entries));
  }

  static Value through(const Map& points) {
    if (points.empty()) fail("an imap needs a point");
    Nim nim = Nim::startingAt(points.begin()->first, points.begin()->second);
    for (auto point = points.begin(), next = std::next(point); next != points.end(); point = next++) {
      nim.append({}, calculate(Operator::subtract, next->first, point->first), next->second, {});
    }
    return Value::nim(std::move(nim));
  }

  std::vector<ExpressionPtr> parts;
  bool interpolates;
};

// NIM { x0 y0, d y "type", ... }, where `y0 d y` starts a segment from a value of its own.
struct NimLiteral final : Expression {
  explicit NimLiteral(std::vector<ExpressionPtr> all) : rows(std::move(all)) {}

  Value evaluate(Machine& machine) const override {
    std::vector<Tab> items;
    for (const ExpressionPtr& row : rows) items.push_back(row->evaluate(machine).asTab());
    // The first value may stand after a comma of its own, or be left to the first segment.
    if (items[0].size() == 1 && items.size() > 1) {
      items[0].push_back(items[1][0]);
      if (items[1].size() == 1) items[1].clear();
    }
    if (items[0].size() != 2) throw Fault{"a nim starts with its first x and y", rows[0]->span};

    Nim nim = located([&] { return Nim::startingAt(items[0][0], items[0][1]); });
    for (std::size_t i = 1; i < items.size(); ++i) {
      Tab& row = items[i];
      if (row.empty()) continue;
      const Value& last =
          row.back().is(Type::tab) && !row.back().asTab().empty() ? row.back().asTab()[0] : row.back();
      const bool hasEasing = last.is(Type::string);
      const std::size_t numbers = row.size() - (hasEasing ? 1 : 0);
      try {
        if (numbers != 2 && numbers != 3)
          fail("a nim's segment is a length and a value, or a value, a length and a value");
        nim.append(numbers == 3 ? row[0] : Value(), row[numbers - 2], row[numbers - 1],
                   hasEasing ? row.back() : Value());
      } catch (const Fault& fault) {
        throw Fault{fault.text, rows[i]->span};
      }
    }
    return Value::nim(std::move(nim));
  }

  std::vector<ExpressionPtr> rows;
};

}  // namespace

ExpressionPtr compileIndex(Compiler& compiler, const ast::Expr& expr) {
  ExpressionPtr result = compiler.expression(expr.operands[0]);
  if (expr.operands.size() > limits::valueDepth) compiler.reporter.abandon(expr.span, "too many indices");
  for (const ast::Expr& index : std::span(expr.operands).subspan(1)) {
    result = withOperand<false>(std::move(result), [&]<typename Container>(Container tab) {
      return withOperand(compiler.expression(index), [&]<typename Index>(Index at) {
        return makeNode<Element<Container, Index>>(expr.span, std::move(tab), std::move(at));
      });
    });
  }
  return result;
}

ExpressionPtr compileTab(Compiler& compiler, const ast::Expr& expr) {
  return makeNode<TabLiteral>(expr.span, compiler.expressions(expr.operands));
}

ExpressionPtr compileComprehension(Compiler& compiler, const ast::Expr& expr) {
  auto node = std::make_unique<Comprehension>();
  node->span = expr.span;
  node->from = compiler.expression(expr.operands[1]);
  node->stop = compiler.expression(expr.operands[2]);
  node->step = compiler.expression(expr.operands[3]);
  const Compiler::Scope scope(compiler);
  node->slot = compiler.declareSlot(expr.text.empty() ? "$" : expr.text);
  node->output = compiler.expression(expr.operands[0]);
  node->filter = compiler.expression(expr.operands[4]);
  return node;
}

ExpressionPtr compileMap(Compiler& compiler, const ast::Expr& expr) {
  return makeNode<MapLiteral>(expr.span, compiler.expressions(expr.operands), expr.is(ast::Expr::Kind::imap));
}

ExpressionPtr compileNim(Compiler& compiler, const ast::Expr& expr) {
  if (expr.operands.empty()) compiler.reporter.error(expr.span, "a nim starts with its first x and y");
  return makeNode<NimLiteral>(expr.span, compiler.expressions(expr.operands));
}

}  // namespace colla::engine
