#include "engine/interpreter/patterns/steps.hpp"

#include "engine/interpreter/compile/compiler.hpp"

namespace colla::engine {
namespace {

using Subject = PatternClause::Subject;
using Written = ast::Pattern::Step;

void addClause(Compiler& compiler, Pattern& pattern, PatternStep::Clauses& clauses, Subject subject,
               const ast::Expr& written) {
  if (!written) return;
  const std::size_t slot = pattern.layout.find(written.text);
  if (written.is(ast::Expr::Kind::variable) && slot < pattern.isSet.size() && !pattern.isSet[slot]) {
    pattern.isSet[slot] = true;
    clauses.insert(clauses.begin(), {subject, nullptr, slot});
  } else {
    clauses.push_back({subject, compiler.standalone(written)});
  }
}

std::optional<Duration> compileSpan(Compiler& compiler, const ast::Duration& written) {
  if (!written.amount) return std::nullopt;
  if (written.unit == Unit::count) return Duration{compiler.standalone(written.amount), {}, Unit::count};
  return compiler.duration(written);
}

ast::Expr inSeconds(const ast::Duration& length) {
  using Kind = ast::Expr::Kind;
  if (length.unit != Unit::milliseconds) return length.amount;
  const Span span = length.amount.span;
  return {Kind::binary, span, "/", {length.amount, {Kind::constant, span, {}, {}, Value::real(1000)}}};
}

PatternStep compileStep(Compiler& compiler, Pattern& pattern, const Written& written) {
  PatternStep step;
  if (written.kind == Written::Kind::state) step.kind = PatternStep::Kind::state;
  if (written.kind == Written::Kind::noEvent) step.kind = PatternStep::Kind::noEvent;
  for (const ast::Expr& variable : written.variables)
    step.variables.push_back(compiler.resolve(variable.text, false).variable);

  const Compiler::Scope scope(compiler, &pattern.layout);
  step.before = compileSpan(compiler, written.before);
  step.during = compileSpan(compiler, written.during);
  addClause(compiler, pattern, step.atStart, Subject::date, written.start);
  const std::vector<bool> earlier = pattern.isSet;
  addClause(compiler, pattern, step.atUpdate, Subject::value, written.value);
  addClause(compiler, pattern, step.atUpdate,
            written.length.unit == Unit::beats ? Subject::beats : Subject::seconds,
            inSeconds(written.length));
  addClause(compiler, pattern, step.atUpdate, Subject::date, written.at);
  if (step.kind == PatternStep::Kind::noEvent) pattern.isSet = earlier;
  addClause(compiler, pattern, step.atStop, Subject::date, written.stop);
  if (written.where) step.where = compiler.standalone(written.where);
  return step;
}

}  // namespace

void compilePattern(Compiler& compiler, const ast::Pattern& written, Pattern& into) {
  into.name = written.name.text;
  for (const ast::Expr& local : written.locals) {
    if (into.layout.find(local.text) == into.layout.slots.size()) into.layout.slots.push_back({local.text});
  }
  into.isSet.resize(into.layout.slots.size());
  into.refractory = compileSpan(compiler, written.refractory);
  for (const Written& step : written.steps) into.steps.push_back(compileStep(compiler, into, step));
}

}  // namespace colla::engine
