// Compiles a scenario in three passes: its names, its relations, then its actions and conditions.
#include <algorithm>

#include "engine/interpreter/compile/compiler.hpp"
#include "engine/interpreter/scenarios/plan.hpp"
#include "engine/interpreter/scenarios/scenarios.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {
namespace scenario {
namespace {

using PointKind = Plan::Point::Kind;
using SourceKind = Plan::Source::Kind;

class Planner {
 public:
  Planner(Compiler& compiler, Plan& plan, ScenarioOutline& outline)
      : compiler_(compiler), plan_(plan), outline_(outline) {}

  void run(const ast::Box& written) {
    plan_.boxes.emplace_back();
    written_.push_back({&written});
    addPoint("start", PointKind::start, 0, plan_.shell->traits.span);
    declare(0);
    for (Index box = 0; box < written_.size(); ++box) relate(box);
    compileInside(0);
    anchorPoints();
    for (Index i = 0; i < plan_.points.size(); ++i)
      outline_.points.push_back({plan_.points[i].name, plan_.constraints.points[i].hasTrigger});

    // After an error a relation may be missing, and the rest would be blamed for it.
    if (compiler_.reporter.failed() || isComputed_) return;
    try {
      plan_.network = plan_.solve(plan_.constraints, compiler_.program);
    } catch (const Fault& fault) {
      error(fault.span.value_or(plan_.shell->traits.span), fault.text);
    }
  }

 private:
  struct Written {
    const ast::Box* box = nullptr;
    std::vector<Index> boxes;
    std::vector<Index> points;
  };

  void error(Span span, std::string text) { compiler_.reporter.error(span, std::move(text)); }
  Index homeOf(Index point) const { return plan_.constraints.points[point].home; }
  std::string pathIn(Index box, const std::string& name) const {
    return box == 0 ? name : plan_.boxes[box].name + "." + name;
  }

  Index addPoint(const std::string& name, PointKind kind, Index box, Span span) {
    const Index index = plan_.points.size();
    plan_.points.push_back({name, kind, box, span});
    plan_.pointsByName.emplace(name, index);
    const Index home = kind == PointKind::named ? box : plan_.boxes[box].parent;
    plan_.constraints.points.push_back({plan_.boxes[kind == PointKind::end ? box : home].start, home});
    if (index > 0) plan_.boxes[home].members.push_back(index);
    return index;
  }

  std::string newName(Index box, const ast::Label& name) {
    std::string path = pathIn(box, name.text);
    if (name.text == "start" || name.text == "end") {
      error(name.span, fmt::format("\"{}\" cannot be the name of a box or a point", name.text));
    } else if (plan_.pointsByName.contains(path) || plan_.pointsByName.contains(path + ".start")) {
      error(name.span, fmt::format("another box or point here is called {}", name.text));
    }
    return path;
  }

  void declare(Index parent) {
    const ast::Box& outer = *written_[parent].box;
    for (const ast::Box::Point& point : outer.points)
      written_[parent].points.push_back(
          addPoint(newName(parent, point.name), PointKind::named, parent, point.name.span));
    for (const ast::Box& written : outer.boxes) {
      const Index index = plan_.boxes.size();
      Plan::Box& box = plan_.boxes.emplace_back();
      box.name = newName(parent, written.name);
      box.parent = parent;
      box.pace = written.speed ? index : plan_.boxes[parent].pace;
      box.rigid = written.rigid;
      box.start = addPoint(box.name + ".start", PointKind::start, index, written.name.span);
      box.end = addPoint(box.name + ".end", PointKind::end, index, written.name.span);
      outline_.boxes.push_back({box.name, box.rigid});
      written_[parent].boxes.push_back(index);
      written_.push_back({&written});
      declare(index);
    }
  }

  std::optional<Index> find(Index box, const ast::Label& name) {
    const auto found = plan_.pointsByName.find(pathIn(box, name.text));
    if (found != plan_.pointsByName.end() && name.text != "end") return found->second;
    if (plan_.pointsByName.contains(pathIn(box, name.text) + ".start")) {
      error(name.span, fmt::format("{0} is a box; write {0}.start or {0}.end", name.text));
    } else if (name.text == "end") {
      error(name.span, "the end of a box is named from outside it, as BOX.end");
    } else {
      Suggester suggester(name.text);
      const std::string prefix = pathIn(box, "");
      for (const Plan::Point& point : plan_.points) {
        if (!compiler_.reporter.failed() && point.name.starts_with(prefix))
          suggester.consider(std::string_view(point.name).substr(prefix.size()));
      }
      error(name.span, fmt::format("no point here is called {}{}", name.text, suggester.hint()));
    }
    return std::nullopt;
  }

  // For a trigger or a choice, which cannot be about the start of the box that they stand in.
  std::optional<Index> findInside(Index box, const ast::Label& name) {
    if (name.text != "start") return find(box, name);
    error(name.span, "start has fired by the time that anything inside it counts");
    return std::nullopt;
  }

  ScenarioOutline::Bound bound(const ast::Duration& written, Interval& fixed, ExpressionPtr& computed) {
    if (!written.amount) return {0};
    Duration length = compiler_.duration(written);
    fixed = length.fixed;
    computed = std::move(length.amount);
    isComputed_ |= computed != nullptr;
    return {computed ? std::nullopt : std::optional(fromTicks(fixed.ticks)), written.unit != Unit::beats};
  }

  void addRelation(Index from, Index to, const ast::Box::Window& window, Index box, SourceKind kind,
                   Span span) {
    // Only its own start brings the end of a box about.
    const bool leads = kind == SourceKind::length || plan_.points[to].kind != PointKind::end;
    Constraints::Relation relation{from, to, {}, {never}, plan_.boxes[box].pace, leads};
    Plan::Source source{kind, span, {}, {}, window.min.unit, window.max.unit, window.exact};
    ScenarioOutline::Relation shown{plan_.points[from].name,
                                    plan_.points[to].name,
                                    bound(window.min, relation.min, source.min),
                                    {},
                                    plan_.boxes[box].name};
    if (window.max.amount) shown.max = bound(window.max, relation.max, source.max);
    if (window.exact) {
      relation.max = relation.min;
      shown.max = shown.min;
    }
    plan_.constraints.relations.push_back(relation);
    plan_.sources.push_back(std::move(source));
    outline_.relations.push_back(std::move(shown));
  }

  void relate(Index index) {
    const ast::Box& written = *written_[index].box;
    const Plan::Box& box = plan_.boxes[index];
    if (index > 0)
      addRelation(box.start, box.end, written.length, box.parent, SourceKind::length, written.name.span);
    for (const ast::Box::Relation& relation : written.relations) {
      const std::optional<Index> from = find(index, relation.from);
      const std::optional<Index> to = findInside(index, relation.to);
      if (from && to) addRelation(*from, *to, relation.window, index, SourceKind::written, relation.span);
    }
    for (const std::vector<ast::Label>& names : written.choices) addChoice(index, names);
  }

  void addChoice(Index box, const std::vector<ast::Label>& names) {
    const Index index = plan_.choices.size();
    std::vector<Index>& points = plan_.choices.emplace_back();
    std::vector<std::string>& shown = outline_.choices.emplace_back();
    for (const ast::Label& name : names) {
      const std::optional<Index> point = findInside(box, name);
      if (!point) continue;
      if (plan_.points[*point].kind == PointKind::end)
        error(name.span,
              "a choice cannot cancel the end of a box; choose between points that come before it");
      points.push_back(*point);
      shown.push_back(plan_.points[*point].name);
      plan_.constraints.points[*point].choices.push_back(index);
    }
  }

  // Ties to the start of its box each point that no relation inside that box leads to.
  void anchorPoints() {
    std::vector<bool> isLed(plan_.points.size());
    std::vector<bool> isHeld(plan_.points.size());
    for (const Constraints::Relation& relation : plan_.constraints.relations) {
      const Index home = homeOf(relation.to);
      isLed[relation.to] = true;
      if (homeOf(relation.from) == home || relation.from == plan_.boxes[home].start)
        isHeld[relation.to] = true;
    }
    for (Index point = 1; point < plan_.points.size(); ++point) {
      if (isHeld[point]) continue;
      const bool isFixed = !isLed[point] && !plan_.constraints.points[point].hasTrigger;
      plan_.constraints.relations.push_back(
          {plan_.boxes[homeOf(point)].start, point, {}, {isFixed ? 0 : never}, 0, !isLed[point]});
      plan_.sources.push_back(
          {isFixed ? SourceKind::withParent : SourceKind::inParent, plan_.points[point].span});
    }
  }

  std::unique_ptr<Block> block(const ast::Sequence& written) {
    return written.actions.empty() ? nullptr : compileBlock(compiler_, written);
  }

  // Ranks follow the text, so what a box does at the date of its end comes before that end.
  void compileBox(Index index) {
    const ast::Box& written = *written_[index].box;
    Plan::Box& box = plan_.boxes[index];
    box.traits.span = written.name.span;
    box.traits.rank = plan_.points[box.start].rank = compiler_.nextRank();
    for (const ast::Expr& local : written.locals) {
      if (box.layout.find(local.text) == box.layout.slots.size()) box.layout.slots.push_back({local.text});
    }
    const Compiler::Scope scope(compiler_, &box.layout);
    for (const ast::Expr& local : written.locals) {
      if (local.constant.is(Type::integer))
        compiler_.declareHistory(compiler_.resolve(local.text, false), local.constant.asInteger());
    }
    if (written.ready && !written.rigid)
      compiler_.reporter.warning(written.ready.span, "@ready matters only to a @rigid box");
    box.ready = compiler_.standalone(written.ready);
    compileInside(index);
    plan_.points[box.end].rank = compiler_.nextRank();
    if (written.ending.actions.empty()) return;
    box.traits.extras = std::make_unique<Traits::Extras>();
    box.traits.extras->onAbort = block(written.ending);
  }

  void compileInside(Index index) {
    const ast::Box& written = *written_[index].box;
    Plan::Box& box = plan_.boxes[index];
    if (written.speed) box.speed = compiler_.watched(written.speed);
    box.body = block(written.body);
    std::size_t boxes = 0;
    std::size_t points = 0;
    for (const bool isBox : written.order) {
      if (isBox) {
        compileBox(written_[index].boxes[boxes++]);
        continue;
      }
      Plan::Point& point = plan_.points[written_[index].points[points]];
      point.rank = compiler_.nextRank();
      point.body = block(written.points[points++].body);
    }
    for (const ast::Box::Trigger& trigger : written.triggers) addTrigger(index, trigger);
  }

  void addTrigger(Index box, const ast::Box::Trigger& written) {
    const std::optional<Index> index = findInside(box, written.point);
    if (!index) return;
    Plan::Point& point = plan_.points[*index];
    if (std::exchange(plan_.constraints.points[*index].hasTrigger, true))
      error(written.point.span, fmt::format("{} has a trigger already; join conditions with ||", point.name));
    if (!written.condition) return;
    point.condition = compiler_.watched(written.condition);
    point.conditionBox = box;
    point.immediate = written.immediate;
    if (point.condition.variables.empty() && !point.immediate) {
      compiler_.reporter.warning(
          written.condition.span,
          "this condition names no variable that can be watched, so it is never tested");
    }
  }

  Compiler& compiler_;
  Plan& plan_;
  ScenarioOutline& outline_;
  std::vector<Written> written_;  // by box
  bool isComputed_ = false;
};

}  // namespace
}  // namespace scenario

std::unique_ptr<Compound> compileScenario(Compiler& compiler, const ast::Process& written, Block& shell) {
  auto plan = std::make_unique<scenario::Plan>();
  const auto outline = std::make_shared<ScenarioOutline>();
  outline->name = written.name;
  plan->outline = outline;
  plan->shell = &shell;
  const Compiler::Scope scope(compiler, &shell.layout);
  scenario::Planner(compiler, *plan, *outline).run(*written.scenario);
  return plan;
}

}  // namespace colla::engine
