// Reading and assigning variables, the variables of other actions, and the elements of tabs.
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/expressions/operands.hpp"
#include "engine/value/conversion.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

struct VariableRead final : Expression {
  explicit VariableRead(VariableRef where) : variable(where) {}
  Value evaluate(Machine& machine) const override { return variable.in(machine.registers.frame).value; }

  VariableRef variable;
};

// $NOW, $RNOW, $RCNOW and the .rnow of a temporal variable
struct ClockRead final : Expression {
  explicit ClockRead(const Global& which) : variable(which) {}
  Value evaluate(Machine& machine) const override { return machine.read(variable); }

  const Global& variable;
};

struct Myself final : Expression {
  Value evaluate(Machine& machine) const override { return machine.registers.activity->self().exec(); }
};

// exec.$name. Which variable that is depends on who launched the action, so it is found by name.
class Field final : public Expression {
 public:
  Field(ExpressionPtr exec, std::string name) : exec_(std::move(exec)), name_(std::move(name)) {}

  Value evaluate(Machine& machine) const override { return find(machine, *holder(machine)).value; }

  Ref<Activity> holder(Machine& machine) const {
    const Value exec = exec_->evaluate(machine);
    if (!exec.is(Type::exec))
      throw Fault{fmt::format("only an exec has variables, not {}", describe(exec.type())), span};
    if (!exec.asExec().activity) throw Fault{fmt::format("{} is gone: its action is over", name_), span};
    return exec.asExec().activity;
  }

  Variable& find(Machine& machine, const Activity& activity, bool toAssign = false) const {
    if (Variable* local = activity.find(name_)) return *local;
    const auto global = machine.program().globals.find(name_);
    if (global != machine.program().globals.end() && !(toAssign && global->second.readOnly))
      return global->second;
    throw Fault{fmt::format("that action has no variable {}", name_), span};
  }

 private:
  ExpressionPtr exec_;
  std::string name_;
};

struct Discard final : Effect {
  explicit Discard(ExpressionPtr source) : value(std::move(source)) {}
  void run(Machine& machine) const override { value->run(machine); }

  ExpressionPtr value;
};

struct SlotWrite final : Effect {
  SlotWrite(std::uint32_t index, ExpressionPtr source) : slot(index), value(std::move(source)) {}
  void run(Machine& machine) const override {
    Value result = value->evaluate(machine);
    machine.registers.base[slot] = std::move(result);
  }

  std::uint32_t slot;
  ExpressionPtr value;
};

struct VariableWrite final : Effect {
  VariableWrite(VariableRef where, ExpressionPtr source) : variable(where), value(std::move(source)) {}
  void run(Machine& machine) const override {
    Value result = value->evaluate(machine);
    machine.assign(variable.in(machine.registers.frame), std::move(result));
  }

  VariableRef variable;
  ExpressionPtr value;
};

// In these two, `update` is the operator of += and its kin, so that the target is evaluated once.
struct FieldWrite final : Effect {
  FieldWrite(ExpressionPtr target, std::optional<Operator> op, ExpressionPtr source)
      : field(std::move(target)), update(op), value(std::move(source)) {}

  void run(Machine& machine) const override {
    Value result = value->evaluate(machine);
    const auto& target = static_cast<const Field&>(*field);
    const Ref<Activity> holder = target.holder(machine);
    Variable& variable = target.find(machine, *holder, true);
    machine.assign(variable, update ? calculate(*update, variable.value, result) : std::move(result));
  }

  ExpressionPtr field;
  std::optional<Operator> update;
  ExpressionPtr value;
};

[[gnu::noinline]] void writeElement(Machine& machine, const Value& container, const Value& index,
                                    std::optional<Operator> update, Value item) {
  if (container.is(Type::string)) fail("a string cannot be changed; build a new one");
  if (!container.is(Type::tab) && !container.is(Type::map))
    fail("cannot assign an element of {}", describe(container.type()));
  if (update) item = calculate(*update, elementAt(container, index), item);
  machine.cycles.stored(container, item);
  if (container.is(Type::tab)) {
    container.asTab()[checkedIndex(index, container.asTab().size())] = std::move(item);
  } else {
    // The entry that is replaced may be all that holds it.
    const Value held = container;  // NOLINT(performance-unnecessary-copy-initialization)
    checkSize(held.asMap().size() + 1);
    held.asMap()[deepCopy(index)] = std::move(item);
    held.weigh();
  }
}

template <typename Container, typename Index>
struct ElementWrite final : Effect {
  ElementWrite(Container into, Index at, std::optional<Operator> op, ExpressionPtr source)
      : container(std::move(into)), index(std::move(at)), update(op), value(std::move(source)) {}

  void run(Machine& machine) const override {
    Value item = value->evaluate(machine);
    const Value& tab = container.get(machine);
    const Value& i = index.get(machine);
    if (tab.is(Type::tab) && i.is(Type::integer) &&
        static_cast<std::size_t>(i.asInteger()) < tab.asTab().size() && !update && !item.isContainer())
        [[likely]] {
      tab.asTab()[i.asInteger()] = std::move(item);
    } else {
      located([&] { writeElement(machine, tab, i, update, std::move(item)); });
    }
  }

  Container container;
  Index index;
  std::optional<Operator> update;
  ExpressionPtr value;
};

ExpressionPtr compileElementWrite(Compiler& compiler, const ast::Expr& target, std::optional<Operator> update,
                                  ExpressionPtr value) {
  ast::Expr container = target;
  container.operands.pop_back();
  ExpressionPtr into =
      compiler.expression(container.operands.size() == 1 ? container.operands[0] : container);
  ExpressionPtr at = compiler.expression(target.operands.back());
  return withOperand<false>(std::move(into), [&]<typename Container>(Container tab) {
    return withOperand<false>(std::move(at), [&]<typename Index>(Index index) {
      return makeNode<ElementWrite<Container, Index>>(target.span, std::move(tab), std::move(index), update,
                                                      std::move(value));
    });
  });
}

}  // namespace

ExpressionPtr makeConstant(Value value, Span span) { return makeNode<Constant>(span, std::move(value)); }

ExpressionPtr makeSlotWrite(std::uint32_t slot, ExpressionPtr value, Span span) {
  return makeNode<SlotWrite>(span, slot, std::move(value));
}

// Old scores leave the $ off system variables. Any other word is a symbol.
ExpressionPtr compileWord(Compiler& compiler, const ast::Expr& expr) {
  const std::string name = "$" + expr.text;
  if (isKnownName(compiler.program, name)) return compileVariable(compiler, name, expr.span);
  return makeConstant(Value::symbol(expr.text), expr.span);
}

ExpressionPtr compileVariable(Compiler& compiler, const std::string& name, Span span) {
  if (name == "$MYSELF") return makeNode<Myself>(span);
  if (name == "$THISOBJ" && !compiler.isLocal(name))
    compiler.reporter.error(span, "$THISOBJ has a meaning only inside an @obj_def");
  const Compiler::Resolved found = compiler.resolve(name, name != "$THISOBJ");
  if (found.slot) return makeNode<SlotRead>(span, *found.slot);
  const Program::System& system = compiler.program.system;
  if (found.global == system.now || found.global == system.position ||
      found.global == system.progressivePosition || (found.global && name.ends_with(".rnow"))) {
    return makeNode<ClockRead>(span, *found.global);
  }
  return makeNode<VariableRead>(span, found.variable);
}

ExpressionPtr compileField(Compiler& compiler, const ast::Expr& expr) {
  if (expr.operands[0].text == "$MYSELF") compiler.program.callersFields.insert(expr.text);
  return makeNode<Field>(expr.span, compiler.expression(expr.operands[0]), expr.text);
}

ExpressionPtr compileAssignment(Compiler& compiler, const ast::Expr& expr) {
  const ast::Expr& target = expr.operands[0];
  const std::string mark = expr.text.substr(0, 1);
  const std::optional<Operator> update = operatorSpelled(mark);
  if (target.is(Kind::variable)) {
    ExpressionPtr value = update ? compiler.expression({Kind::binary, expr.span, mark, expr.operands})
                                 : compiler.expression(expr.operands[1]);
    if (const auto slot = compiler.resolve(target.text, false).slot)
      return makeSlotWrite(*slot, std::move(value), expr.span);
    return makeNode<VariableWrite>(expr.span, compiler.assignable(target), std::move(value));
  }
  ExpressionPtr value = compiler.expression(expr.operands[1]);
  if (target.is(Kind::field))
    return makeNode<FieldWrite>(expr.span, compileField(compiler, target), update, std::move(value));
  if (target.is(Kind::index)) return compileElementWrite(compiler, target, update, std::move(value));
  return makeNode<Discard>(expr.span, std::move(value));
}

}  // namespace colla::engine
