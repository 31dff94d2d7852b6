// Calls of functions, processes and methods.
#include <algorithm>

#include "engine/interpreter/expressions/expressions.hpp"
#include "engine/interpreter/expressions/function.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

Value definedValue(const Definition& definition, Span span) {
  if (!definition.callable) throw Fault{definition.missing(), span};
  return definition.value();
}

struct DefinitionRead final : Expression {
  explicit DefinitionRead(const Definition& named) : definition(named) {}
  Value evaluate(Machine& /*machine*/) const override { return definedValue(definition, span); }

  const Definition& definition;
};

class Calling : public Expression {
 protected:
  explicit Calling(std::vector<ExpressionPtr> args) : args_(std::move(args)) {}

  // Evaluates the arguments into the next free slots, which the caller pops.
  Value* push(Machine& machine, std::size_t room) const {
    machine.checkDepth(room);
    Value* const base = machine.registers.top;
    for (const ExpressionPtr& arg : args_) {
      Value value = arg->evaluate(machine);
      // A free slot is undef, so there is nothing to release.
      new (machine.registers.top++) Value(std::move(value));
    }
    return base;
  }

  template <typename Apply>
  Value withArguments(Machine& machine, Apply apply) const {
    Value* const base = push(machine, args_.size());
    Value result = located([&] { return apply(std::span<const Value>(base, args_.size())); });
    machine.popTo(base);
    return result;
  }

  std::vector<ExpressionPtr> args_;
};

class DirectCall final : public Calling {
 public:
  DirectCall(const Definition& callee, std::vector<ExpressionPtr> args)
      : Calling(std::move(args)), callee_(callee), count_(static_cast<int>(args_.size())) {}

  Value evaluate(Machine& machine) const override {
    const ScoreFunction* function = callee_.function;
    if (!function || function->maxArgs != count_ || function->traced) return callOther(machine);
    return function->enter(machine, push(machine, function->slots));
  }

 private:
  [[gnu::noinline]] Value callOther(Machine& machine) const {
    return withArguments(machine, [&](std::span<const Value> args) {
      const Callable* callable = callee_.callable;
      if (callable && count_ >= callable->minArgs && count_ <= callable->maxArgs)
        return callable->call(machine, args);
      return machine.apply(definedValue(callee_, span), args);
    });
  }

  const Definition& callee_;
  int count_;
};

// The callee is computed, or some arguments have names.
class GeneralCall final : public Calling {
 public:
  GeneralCall(ExpressionPtr callee, std::vector<ExpressionPtr> args, std::vector<std::string> names)
      : Calling(std::move(args)), callee_(std::move(callee)), names_(std::move(names)) {}

  Value evaluate(Machine& machine) const override {
    const Value callee = callee_->evaluate(machine);
    return withArguments(machine, [&](std::span<const Value> args) {
      return names_.empty() ? machine.apply(callee, args) : applyNamed(machine, callee, args);
    });
  }

 private:
  Value applyNamed(Machine& machine, const Value& callee, std::span<const Value> args) const {
    const Callable* callable = callee.is(Type::process)    ? &callee.asProcess()
                               : callee.is(Type::function) ? callee.asFunction().callable
                                                           : nullptr;
    const auto* target = dynamic_cast<const ScoreCallable*>(callable);
    if (!target) fail("only the score's own functions and processes take named arguments");
    const std::vector<std::string>& parameters = target->parameters;

    std::vector<std::optional<Value>> given(parameters.size());
    std::size_t next = 0;
    if (callee.is(Type::function)) {
      for (const Value& bound : callee.asFunction().bound) given[next++] = bound;
    }
    for (std::size_t i = 0; i < args.size(); ++i) {
      const std::size_t at =
          names_[i].empty() ? next++
                            : std::find(parameters.begin(), parameters.end(), names_[i]) - parameters.begin();
      if (at >= given.size())
        fail("{} has no parameter {}", target->name, names_[i].empty() ? "left for this value" : names_[i]);
      if (given[at]) fail("{} is given {} twice", target->name, parameters[at]);
      given[at] = args[i];
    }
    Tab all;
    for (std::size_t i = 0; i < given.size(); ++i)
      all.push_back(given[i] ? *given[i] : target->defaultValue(machine, i));
    return target->call(machine, all);
  }

  ExpressionPtr callee_;
  std::vector<std::string> names_;  // one for each argument, or none at all
};

// $x.name(...): the method if $x is a live object that has it, and otherwise the function.
class MethodCall final : public Calling {
 public:
  MethodCall(const Definition& callee, std::vector<ExpressionPtr> args)
      : Calling(std::move(args)), callee_(callee) {}

  Value evaluate(Machine& machine) const override {
    return withArguments(machine, [&](std::span<const Value> args) {
      const Callable* callable = callee_.callable;
      const Exec* exec = args[0].is(Type::exec) ? &args[0].asExec() : nullptr;
      for (const auto& [type, method] : callee_.methods) {
        if (exec && exec->objectType == type && exec->activity) callable = method;
      }
      if (!callable) {
        const std::string_view name = std::string_view(callee_.name).substr(1);
        if (exec && exec->objectType && !exec->activity)
          fail("{} was called on an object that no longer exists", name);
        fail("{} has no method {}, and {}",
             exec && exec->objectType ? exec->objectType->name : describe(args[0].type()), name,
             callee_.missing());
      }
      if (std::ssize(args) >= callable->minArgs && std::ssize(args) <= callable->maxArgs)
        return callable->call(machine, args);
      return machine.apply(Value::function(*callable), args);
    });
  }

 private:
  const Definition& callee_;
};

const Callable* latest(const Definition& definition) {
  return definition.declared ? definition.declared : definition.callable;
}

// `$pan = 1` compares, unless the callee has a parameter $pan.
std::string argumentName(const ast::Expr& arg, const ScoreCallable* callee) {
  if (arg.is(Kind::named)) return arg.text;
  if (!callee || !arg.is(Kind::binary) || arg.text != "=" || arg.bracketed ||
      !arg.operands[0].is(Kind::variable))
    return {};
  const std::string& name = arg.operands[0].text;
  return std::find(callee->parameters.begin(), callee->parameters.end(), name) == callee->parameters.end()
             ? ""
             : name;
}

void checkCall(Compiler& compiler, const Callable& callee, const std::vector<std::string>& names, Span span) {
  const int count = static_cast<int>(names.size());
  const bool isFunction = callee.name.starts_with('@');
  if (count > callee.maxArgs || (count < callee.minArgs && !isFunction)) {
    compiler.reporter.warning(span, arityProblem(callee, names.size()));
  }
  const auto* target = dynamic_cast<const ScoreCallable*>(&callee);
  for (const std::string& name : names) {
    if (!target || name.empty() || std::count(target->parameters.begin(), target->parameters.end(), name) > 0)
      continue;
    Suggester suggester(name);
    for (const std::string& parameter : target->parameters) suggester.consider(parameter);
    compiler.reporter.error(span,
                            fmt::format("{} has no parameter {}{}", callee.name, name, suggester.hint()));
  }
}

ExpressionPtr compileCallOf(Compiler& compiler, const ast::Expr& callee, std::span<const ast::Expr> written,
                            Span span) {
  const std::string name = callee.is(Kind::word)         ? "@" + callee.text
                           : callee.is(Kind::definition) ? callee.text
                                                         : "";
  if (isSpecialForm(name) && !latest(compiler.program.definition(name)))
    return compileSpecialForm(compiler, name, written, span);
  Definition* definition = name.empty() ? nullptr : &compiler.use(name, callee.span);
  const Callable* known = definition ? latest(*definition) : nullptr;

  ExpressionPtr computed = definition ? nullptr : compiler.expression(callee);
  std::vector<ExpressionPtr> args;
  std::vector<std::string> names;
  for (const ast::Expr& arg : written) {
    names.push_back(argumentName(arg, dynamic_cast<const ScoreCallable*>(known)));
    args.push_back(compiler.expression(names.back().empty() ? arg : arg.operands.back()));
  }
  if (known) checkCall(compiler, *known, names, span);
  if (std::all_of(names.begin(), names.end(), [](const std::string& one) { return one.empty(); }))
    names.clear();
  if (definition && names.empty()) return makeCall(*definition, std::move(args), span);
  if (definition) computed = makeNode<DefinitionRead>(callee.span, *definition);
  return makeNode<GeneralCall>(span, std::move(computed), std::move(args), std::move(names));
}

}  // namespace

ExpressionPtr makeCall(Definition& callee, std::vector<ExpressionPtr> args, Span span) {
  return makeNode<DirectCall>(span, callee, std::move(args));
}

ExpressionPtr compileDefinition(Compiler& compiler, const ast::Expr& expr) {
  if (isSpecialForm(expr.text) && !latest(compiler.program.definition(expr.text))) {
    compiler.reporter.error(
        expr.span, fmt::format("{} is a special form: it can be called, but it is no value", expr.text));
  }
  return makeNode<DefinitionRead>(expr.span, compiler.use(expr.text, expr.span));
}

ExpressionPtr compileCall(Compiler& compiler, const ast::Expr& expr) {
  return compileCallOf(compiler, expr.operands[0], std::span(expr.operands).subspan(1), expr.span);
}

ExpressionPtr compileMethod(Compiler& compiler, const ast::Expr& expr) {
  const bool isFunction = expr.text.starts_with('@');
  const ast::Expr callee{Kind::definition, expr.span, isFunction ? expr.text : "@" + expr.text};
  const Definition& definition = compiler.program.definition(callee.text);
  // A name that is nothing yet may become a method later, in a preloaded score or live.
  const bool mayBeMethod = definition.isMethod || (!isSpecialForm(callee.text) && !latest(definition));
  if (isFunction || !mayBeMethod) return compileCallOf(compiler, callee, expr.operands, expr.span);
  if (!definition.isMethod) compiler.use(callee.text, expr.span);
  return makeNode<MethodCall>(expr.span, definition, compiler.expressions(expr.operands));
}

// $t.size is a call if there is such a function, and $synth.gain is otherwise a variable with a dot in its
// name.
ExpressionPtr compileMember(Compiler& compiler, const ast::Expr& expr) {
  const Definition& definition = compiler.program.definition("@" + expr.text);
  const bool isCallable = latest(definition) || definition.isMethod;
  const std::optional<std::string> name = ast::dottedName(expr);
  if (name && (!isCallable || compiler.program.dottedNames.contains(*name)))
    return compileVariable(compiler, *name, expr.span);
  return compileMethod(compiler, expr);
}

}  // namespace colla::engine
