// The past values of variables, and the special forms, which take variables instead of their values.
#include <algorithm>
#include <array>

#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

enum class Aspect { value, date, position };
enum class Shape { one, tab, map, length };

Value aspectOf(const History::Entry& entry, Aspect aspect) {
  return aspect == Aspect::value
             ? entry.value
             : Value::real(fromTicks(aspect == Aspect::date ? entry.date : entry.inScore));
}

// [2#]:$v, [3s]:$v or [1.5]:$v
struct Past final : Expression {
  Past(VariableRef where, Duration when, Aspect wanted)
      : variable(where), ago(std::move(when)), aspect(wanted) {}

  Value evaluate(Machine& machine) const override {
    const Interval distance = ago.measure(ago.amount->evaluate(machine));
    const Variable& found = variable.in(machine.registers.frame);
    const auto count = static_cast<std::size_t>(fromTicks(distance.ticks));
    // Label variables and values from before a run have no entry.
    if (ago.unit == Unit::count && count == 0 && aspect == Aspect::value) return found.value;
    if (!found.history) return {};
    const std::deque<History::Entry>& entries = found.history->entries;
    if (ago.unit == Unit::count) return count < entries.size() ? aspectOf(entries[count], aspect) : Value();

    const Ticks then =
        (distance.inSeconds ? machine.sinceStart() : machine.performance.loose().position()) - distance.ticks;
    const auto entry = std::partition_point(entries.begin(), entries.end(), [&](const History::Entry& one) {
      return (distance.inSeconds ? one.date : one.beats) > then + sameInstant;
    });
    return entry == entries.end() ? Value() : aspectOf(*entry, aspect);
  }

  VariableRef variable;
  Duration ago;
  Aspect aspect;
};

// The present value comes first, unless `oldestFirst`.
struct Whole final : Expression {
  Whole(VariableRef where, Shape form, Aspect wanted, bool reversed = false)
      : variable(where), shape(form), aspect(wanted), oldestFirst(reversed) {}

  Value evaluate(Machine& machine) const override {
    static const History none;
    const Variable& found = variable.in(machine.registers.frame);
    const History& history = found.history ? *found.history : none;
    if (shape == Shape::length) return Value::integer(static_cast<std::int64_t>(history.length));
    allot(history.entries.size());
    Tab items;
    for (const History::Entry& entry : history.entries) items.push_back(aspectOf(entry, aspect));
    if (oldestFirst) std::reverse(items.begin(), items.end());
    if (shape == Shape::tab) return Value::tab(std::move(items));
    Map entries;
    for (Value& item : items)
      entries.emplace_hint(entries.end(), Value::integer(std::ssize(entries)), std::move(item));
    return Value::map(std::move(entries));
  }

  VariableRef variable;
  Shape shape;
  Aspect aspect;
  bool oldestFirst;
};

struct Form {
  std::string_view name;
  Shape shape;
  Aspect aspect;
};

constexpr std::array<Form, 12> forms{{
    {"@date", Shape::one, Aspect::date},
    {"@rdate", Shape::one, Aspect::position},
    {"@history_length", Shape::length, Aspect::value},
    {"@tab_history", Shape::tab, Aspect::value},
    {"@tab_history_date", Shape::tab, Aspect::date},
    {"@tab_history_rdate", Shape::tab, Aspect::position},
    {"@map_history", Shape::map, Aspect::value},
    {"@map_history_date", Shape::map, Aspect::date},
    {"@map_history_rdate", Shape::map, Aspect::position},
    // As they were called in 2014.
    {"@history_map", Shape::map, Aspect::value},
    {"@history_map_date", Shape::map, Aspect::date},
    {"@history_map_rdate", Shape::map, Aspect::position},
}};

const Form* findForm(const std::string& name) {
  const auto* found =
      std::find_if(forms.begin(), forms.end(), [&name](const Form& form) { return form.name == name; });
  return found == forms.end() ? nullptr : found;
}

VariableRef withHistory(Compiler& compiler, const ast::Expr& variable, std::optional<std::size_t> length) {
  if (!variable.is(Kind::variable)) {
    compiler.reporter.error(variable.span, "expected a $variable: only a variable has a history");
    return {};
  }
  const Compiler::Resolved found = compiler.resolve(variable.text);
  if (found.slot) compiler.reporter.error(variable.span, "a function's own variables have no history");
  compiler.needHistory(found, length);
  return found.variable;
}

ExpressionPtr compilePast(Compiler& compiler, const ast::Expr& ago, Unit unit, const ast::Expr& variable,
                          Aspect aspect, Span span) {
  std::optional<std::size_t> length;
  if (unit == Unit::count && ago.constant.is(Type::integer)) {
    length = std::clamp<std::int64_t>(ago.constant.asInteger(), 0, limits::historyLength - 1) + 1;
  }
  return makeNode<Past>(span, withHistory(compiler, variable, length),
                        Duration{compiler.expression(ago), {}, unit}, aspect);
}

// @dump(file, $a) is @dumpvar(file, "$a", $a), and @plot($a) is @gnuplot("$a", its dates, its values).
ExpressionPtr compileByName(Compiler& compiler, const std::string& name, std::span<const ast::Expr> args,
                            Span span) {
  std::vector<ExpressionPtr> expanded;
  if (name == "@dump" && !args.empty()) {
    expanded.push_back(compiler.expression(args[0]));
    args = args.subspan(1);
  }
  if (args.empty()) compiler.reporter.error(span, fmt::format("{} wants at least one $variable", name));
  for (const ast::Expr& arg : args) {
    expanded.push_back(makeConstant(Value::string(arg.text), arg.span));
    if (name == "@dump") {
      if (!arg.is(Kind::variable))
        compiler.reporter.error(arg.span, "@dump takes $variables; for values there is @dumpvar");
      expanded.push_back(compiler.expression(arg));
      continue;
    }
    const VariableRef variable = withHistory(compiler, arg, {});
    expanded.push_back(makeNode<Whole>(arg.span, variable, Shape::tab,
                                       name == "@plot" ? Aspect::date : Aspect::position, true));
    expanded.push_back(makeNode<Whole>(arg.span, variable, Shape::tab, Aspect::value, true));
  }
  return makeCall(compiler.program.definition(name == "@dump" ? "@dumpvar" : "@gnuplot"), std::move(expanded),
                  span);
}

}  // namespace

ExpressionPtr compileHistory(Compiler& compiler, const ast::Expr& expr) {
  return compilePast(compiler, expr.operands[0], expr.unit, expr.operands[1], Aspect::value, expr.span);
}

bool isSpecialForm(const std::string& name) {
  return findForm(name) || name == "@dump" || name == "@plot" || name == "@rplot";
}

ExpressionPtr compileSpecialForm(Compiler& compiler, const std::string& name, std::span<const ast::Expr> args,
                                 Span span) {
  const Form* form = findForm(name);
  if (!form) return compileByName(compiler, name, args, span);
  if (args.size() != 1) {
    compiler.reporter.error(span, fmt::format("{} takes one $variable", name));
    return makeConstant({}, span);
  }
  const ast::Expr& arg = args[0];
  if (form->shape != Shape::one)
    return makeNode<Whole>(span, withHistory(compiler, arg, {}), form->shape, form->aspect);
  if (arg.is(Kind::history))
    return compilePast(compiler, arg.operands[0], arg.unit, arg.operands[1], form->aspect, span);
  return compilePast(compiler, {Kind::constant, span, {}, {}, Value::integer(0)}, Unit::count, arg,
                     form->aspect, span);
}

}  // namespace colla::engine
