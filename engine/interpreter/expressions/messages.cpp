// Messages, and the actions that declare where they go.
#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/runtime/commands.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

struct Message final : Effect {
  void run(Machine& machine) const override {
    const std::string computedName = receiver ? std::string() : toText(computed->evaluate(machine));
    for (const std::vector<ExpressionPtr>& list : lists) {
      std::vector<Datum> args;
      args.reserve(list.size());
      for (const ExpressionPtr& arg : list) args.push_back(toDatum(arg->evaluate(machine)));
      receiver ? machine.channels.send(*receiver, std::move(args))
               : machine.channels.send(computedName, std::move(args));
    }
  }

  const Name* receiver = nullptr;
  ExpressionPtr computed;
  std::vector<std::vector<ExpressionPtr>> lists;
};

int portOf(Machine& machine, const Expression& expression) {
  const Value port = expression.evaluate(machine);
  if (!port.isNumber() || !(port.asNumber() >= 1 && port.asNumber() <= 65535)) {
    throw Fault{fmt::format("a port is a number from 1 to 65535, not {}", toSource(port)), expression.span};
  }
  return static_cast<int>(port.asNumber());
}

// Its operands are those of the syntax tree's node of that kind.
struct ChannelAction final : Effect {
  void run(Machine& machine) const override {
    Channels& channels = machine.channels;
    const auto text = [&](std::size_t i) {
      return operands[i] ? std::optional(toText(operands[i]->evaluate(machine))) : std::nullopt;
    };
    if (kind == Kind::oscSend) {
      const std::optional<VariableRef> variable =
          variables.empty() ? std::nullopt : std::optional(variables[0]);
      channels.open(*name,
                    {{},
                     text(0).value_or("localhost"),
                     portOf(machine, *operands[1]),
                     text(2),
                     variable,
                     machine.registers.frame},
                    span);
    } else if (kind == Kind::oscReceive) {
      const std::optional<std::string> address = text(1);
      channels.listen(name->text, {portOf(machine, *operands[0]), address == "*" ? std::nullopt : address,
                                   variables, machine.registers.frame, span});
    } else if (kind == Kind::oscSwitch) {
      channels.switchInput(name->text, on);
    } else if (kind == Kind::openFile) {
      channels.open(*name, {text(0)}, span);
    } else {
      channels.closeFile(*name);
    }
  }

  Kind kind = Kind::oscSend;
  Name* name = nullptr;
  std::vector<ExpressionPtr> operands;
  std::vector<VariableRef> variables;
  bool on = false;
};

void checkCommand(Compiler& compiler, const std::string& name, Span span, std::span<const ast::Expr> args) {
  if (const std::optional<std::string> warning = commandWarning(name))
    return compiler.reporter.warning(span, *warning);
  if (!name.ends_with("label") || args.empty() || !args[0].constant.is(Type::string)) return;
  compiler.atEnd([&compiler, label = args[0].constant.asString(), place = args[0].span] {
    const Part& part = compiler.part;
    // Text with no events of its own, as given live, means those of the score.
    if (!part.events.empty() && !part.eventLabelled(label))
      compiler.reporter.warning(place, part.noSuchLabel(label));
  });
}

void checkCommands(Compiler& compiler, const ast::Expr& message) {
  const ast::Expr& receiver = message.operands[0];
  const std::string& text = receiver.constant.asString();
  const std::size_t colons = text.find("::");
  for (const ast::Expr& list : std::span(message.operands).subspan(1)) {
    const std::span<const ast::Expr> args = list.operands;
    if (colons != std::string::npos) {
      checkCommand(compiler, text.substr(colons + 2), receiver.span, args);
    } else if (!args.empty() && args[0].constant.is(Type::string)) {
      checkCommand(compiler, args[0].constant.asString(), args[0].span, args.subspan(1));
    }
  }
}

}  // namespace

ExpressionPtr compileMessage(Compiler& compiler, const ast::Expr& expr) {
  auto node = std::make_unique<Message>();
  node->span = expr.span;
  const ast::Expr& receiver = expr.operands[0];
  const bool isNamed = receiver.constant.is(Type::string);
  if (isNamed && !isCommandReceiver(receiver.constant.asString())) {
    node->receiver = &compiler.program.name(receiver.constant.asString());
  } else {
    if (isNamed) checkCommands(compiler, expr);
    node->computed = compiler.expression(receiver);
  }
  for (const ast::Expr& list : std::span(expr.operands).subspan(1))
    node->lists.push_back(compiler.expressions(list.operands));
  return node;
}

ExpressionPtr compileChannel(Compiler& compiler, const ast::Expr& expr) {
  auto node = std::make_unique<ChannelAction>();
  node->span = expr.span;
  node->kind = expr.kind;
  node->name = &compiler.program.name(expr.text);
  node->on = expr.constant.truth();
  compiler.part.pinned = true;
  for (std::size_t i = 0; i < expr.operands.size(); ++i) {
    const ast::Expr& operand = expr.operands[i];
    if (expr.is(Kind::oscReceive) && i >= 2) {
      node->variables.push_back(compiler.assignable(operand));
    } else if (expr.is(Kind::oscSend) && i == 2 && operand.is(Kind::variable) &&
               !compiler.resolve(operand.text, false).slot) {
      // Read at each message.
      node->variables.push_back(compiler.resolve(operand.text, false).variable);
      node->operands.emplace_back();
    } else {
      node->operands.push_back(compiler.expression(operand));
    }
  }
  return node;
}

}  // namespace colla::engine
