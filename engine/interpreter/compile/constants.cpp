#include "engine/interpreter/compile/constants.hpp"

#include <algorithm>

#include "engine/interpreter/runtime/machine.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace {

bool isConstant(const ast::Expr& expr) {
  using Kind = ast::Expr::Kind;
  return !expr.is(Kind::variable) && !expr.is(Kind::actions) &&
         std::all_of(expr.operands.begin(), expr.operands.end(), isConstant);
}

}  // namespace

Constants::Constants(Compiler& compiler) : compiler_(compiler) {}
Constants::~Constants() = default;

std::optional<double> Constants::number(const ast::Expr& expr, std::string_view what, double least,
                                        double most) {
  if (!expr) return std::nullopt;  // the parser has said why
  if (expr.is(ast::Expr::Kind::definition)) {
    Suggester suggester(expr.text);
    for (const auto& macro : compiler_.program.macros.defined) suggester.consider(macro.first);
    const bool comesLater = compiler_.program.macros.defined.contains(expr.text);
    compiler_.reporter.error(expr.span, fmt::format("no macro {} is defined above{}", expr.text,
                                                    comesLater ? "" : suggester.hint()));
    return std::nullopt;
  }
  std::string problem;
  const Value value = expr.is(ast::Expr::Kind::constant) ? expr.constant : evaluate(expr, problem);
  if (problem.empty() && value.isNumber() && value.asNumber() >= least && value.asNumber() <= most)
    return value.asNumber();
  compiler_.reporter.error(expr.span, problem.empty()
                                          ? fmt::format("{} is a number from {} to {}", what, least, most)
                                          : fmt::format("{} must be known at load: {}", what, problem));
  return std::nullopt;
}

Value Constants::evaluate(const ast::Expr& expr, std::string& problem) {
  if (!isConstant(expr)) {
    problem = "it cannot depend on a variable";
    return {};
  }
  const ExpressionPtr node = compiler_.standalone(expr);
  const std::int64_t steps = stepsLeft;  // this may be inside another machine's instant
  if (!machine_) machine_ = std::make_unique<Machine>(static_cast<Host&>(*this), Options{});
  constexpr std::int64_t stepsEach = 100;
  Value value;
  machine_->instant(
      [&] {
        try {
          value = node->evaluate(*machine_);
        } catch (const Fault& fault) {
          problem = fault.text;
        } catch (const Overrun&) {
          problem = "it takes too long to compute";
        }
        steps_ = std::max<std::int64_t>(stepsLeft, 0);
      },
      std::min(steps_ + stepsEach, steps));
  stepsLeft = steps;
  return value;
}

}  // namespace colla::engine
