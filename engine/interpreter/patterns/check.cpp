// Causality: a step may use only the pattern variables that it or an earlier step has set.
#include "engine/interpreter/patterns/pattern.hpp"

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;
using Written = ast::Pattern::Step;
using Names = std::set<std::string>;

class Checker {
 public:
  Checker(Reporter& reporter, const ast::Pattern& pattern) : reporter_(reporter) {
    for (const ast::Expr& local : pattern.locals) all_.insert(local.text);
    unset_ = all_;
    reads(pattern.refractory.amount, unset_);
  }

  void check(const Written& step) {
    for (const ast::Expr& variable : step.variables) {
      if (all_.contains(variable.text)) {
        reporter_.error(variable.span,
                        fmt::format("{} belongs to the pattern, so nothing updates it", variable.text));
      } else if (variable.text == "$NOW") {
        reporter_.error(variable.span, "$NOW cannot be watched; to let time pass, use during");
      }
    }
    reads(step.before.amount, unset_);
    clauses({&step.start});
    reads(step.during.amount, unset_);

    // What a NoEvent sets describes an update that never came.
    const Names earlier = unset_;
    clauses({&step.value, &step.length.amount, &step.at});
    reads(step.where, unset_);
    if (step.kind == Written::Kind::noEvent) unset_ = earlier;
    clauses({&step.stop});

    if (step.kind == Written::Kind::noEvent && !step.during.amount)
      reporter_.error(step.span, "a NoEvent needs during, to say for how long");
    if (step.during.unit == Unit::count)
      reporter_.error(step.during.amount.span, "a step lasts for beats or seconds, not for a count");
    if (step.kind == Written::Kind::state && !step.during.amount && !step.where)
      reporter_.warning(step.span, "with neither where nor during, this State never ends");
  }

 private:
  void clauses(std::initializer_list<const ast::Expr*> all) {
    for (const ast::Expr* clause : all) {
      if (clause->is(Kind::variable)) unset_.erase(clause->text);
    }
    for (const ast::Expr* clause : all) reads(*clause, unset_);
  }

  void reads(const ast::Expr& expr, Names unset) {
    if (expr.is(Kind::variable) && unset.contains(expr.text)) {
      reporter_.error(expr.span, fmt::format("{} has no value yet, and a pattern cannot look into the future",
                                             expr.text));
    }
    if (expr.is(Kind::assignment) && expr.operands[0].is(Kind::variable) &&
        all_.contains(expr.operands[0].text))
      return reporter_.error(expr.span, "only the steps of a pattern set its variables");
    // A lambda or a comprehension may have a variable of the same name.
    if (expr.is(Kind::comprehension)) unset.erase(expr.text);
    for (const ast::Expr& operand : expr.operands) {
      if (operand.is(Kind::declaration)) unset.erase(operand.text);
    }
    for (const ast::Expr& operand : expr.operands) reads(operand, unset);
  }

  Reporter& reporter_;
  Names all_;
  Names unset_;
};

}  // namespace

void checkPattern(Reporter& reporter, const ast::Pattern& pattern) {
  Checker checker(reporter, pattern);
  if (pattern.refractory.unit == Unit::count)
    reporter.error(pattern.refractory.amount.span, "a refractory period is in seconds");
  for (const Written& step : pattern.steps) checker.check(step);
}

}  // namespace colla::engine
