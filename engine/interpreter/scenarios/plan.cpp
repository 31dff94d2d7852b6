// Gives a plan's lengths to the tightener, and words what that refuses.
#include "engine/interpreter/scenarios/plan.hpp"

#include <algorithm>

#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine::scenario {
namespace {

std::string toText(Interval length) {
  return length.ticks == never
             ? "inf"
             : fmt::format("{:.9g}{}", fromTicks(length.ticks), length.inSeconds ? "s" : "");
}

std::string describe(const Plan& plan, const Constraints::Relation& relation, Plan::Source::Kind kind) {
  using Kind = Plan::Source::Kind;
  const std::string& from = plan.points[relation.from].name;
  const Plan::Point& to = plan.points[relation.to];
  if (kind == Kind::withParent) return fmt::format("{} is at {}, as no relation leads to it", to.name, from);
  if (kind == Kind::inParent) return fmt::format("{} is not before {}", to.name, from);
  std::string window = toText(relation.min);
  if (window != toText(relation.max)) window += " .. " + toText(relation.max);
  if (kind == Kind::length) return fmt::format("box {} [{}]", plan.boxes[to.box].name, window);
  return fmt::format("{} -> {} [{}]", from, to.name, window);
}

Fault explain(const Plan& plan, const Constraints& measured, const Contradiction& found,
              const Sources& texts) {
  constexpr std::size_t most = 20;  // relations named: the first and the last
  std::vector<std::pair<int, Index>> byLine;
  for (const Index index : found.relations)
    byLine.emplace_back(texts.placeOfUse(plan.sources[index].span).line, index);
  std::sort(byLine.begin(), byLine.end());

  std::string text =
      found.isCircle ? "these relations make points wait for one another" : "these relations cannot all hold";
  for (std::size_t i = 0; i < byLine.size(); ++i) {
    if (i == most / 2 && byLine.size() > most) {
      text += fmt::format("; {} more", byLine.size() - most);
      i = byLine.size() - most / 2;
    }
    const Index index = byLine[i].second;
    text += fmt::format("{} {} (line {})", i == 0 ? ':' : ';',
                        describe(plan, measured.relations[index], plan.sources[index].kind), byLine[i].first);
  }
  return {text, plan.sources[byLine.back().second].span};
}

}  // namespace

std::shared_ptr<const Network> Plan::solve(const Constraints& measured, const Program& program) const {
  try {
    return std::make_shared<const Network>(tighten(measured));
  } catch (const Contradiction& contradiction) {
    throw explain(*this, measured, contradiction, program.sources);
  } catch (const TooIntricate&) {
    throw Fault{fmt::format("this scenario's relations imply more than {} bounds; where many meet at one "
                            "point, give them inf as their maximum",
                            limits::impliedBounds),
                shell->traits.span};
  }
}

std::shared_ptr<const Network> Plan::networkFor(Machine& machine) const {
  if (network) return network;
  Constraints measured = constraints;
  const auto measure = [&machine](const Expression& amount, Unit unit) {
    return Duration{nullptr, {}, unit}.measure(amount.evaluate(machine));
  };
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const Source& source = sources[i];
    Constraints::Relation& relation = measured.relations[i];
    if (source.min) relation.min = measure(*source.min, source.minUnit);
    if (source.max) relation.max = measure(*source.max, source.maxUnit);
    if (source.exact) relation.max = relation.min;
  }
  return solve(measured, machine.program());
}

}  // namespace colla::engine::scenario
