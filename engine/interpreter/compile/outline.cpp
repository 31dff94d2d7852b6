#include "engine/interpreter/compile/outline.hpp"

#include <algorithm>

namespace colla::engine {
namespace {

using Kind = ast::Expr::Kind;

class Outliner {
 public:
  Outliner(Tempo tempo, const Sources& sources) : tempo_(tempo), sources_(sources) {}

  void add(const ast::Sequence& sequence, std::optional<Beats> offset,
           std::vector<ActionOutline>& into) const {
    into.reserve(into.size() + sequence.actions.size());
    for (const ast::Action& action : sequence.actions) {
      offset = after(action, offset);
      const auto* atomic = std::get_if<ast::Expr>(&action.body);
      if (atomic && !*atomic) continue;
      ActionOutline& entry =
          into.emplace_back(ActionOutline{{}, {}, sources_.placeOfUse(action.span), offset, {}});
      std::optional<Beats> inner = offset;
      for (const ast::Attribute& attribute : action.attributes) {
        if (attribute.name == "label" && entry.name.empty()) entry.name = attribute.labels[0].text;
        if (attribute.name == "tempo") inner.reset();
      }
      std::visit([&](const auto& body) { describe(body, inner, entry); }, action.body);
    }
  }

 private:
  std::optional<Beats> after(const ast::Action& action, std::optional<Beats> offset) const {
    const std::optional<Beats> delay = lengthOf(action.delay);
    if (!offset || action.link != ast::Link::start || !delay) return std::nullopt;
    return *offset + *delay;
  }

  // Unset when it is computed.
  std::optional<Beats> lengthOf(const ast::Duration& delay) const {
    if (!delay.amount) return Beats{};
    if (!delay.amount.constant.isNumber()) return std::nullopt;
    return inBeats(std::max(delay.amount.constant.asNumber(), 0.0), delay.unit, tempo_);
  }

  static std::string nameOf(const ast::Expr& expr) {
    return expr.constant.is(Type::string) ? expr.constant.asString() : expr.text;
  }

  static void describe(const ast::Expr& expr, std::optional<Beats> /*offset*/, ActionOutline& entry) {
    entry.kind = expr.is(Kind::message)                          ? "message"
                 : expr.is(Kind::assignment)                     ? "assignment"
                 : expr.is(Kind::abort) || expr.is(Kind::cancel) ? "abort"
                                                                 : "other";
    entry.name = entry.kind == "other" ? expr.text : nameOf(expr.operands[0]);
  }
  void describe(const ast::Group& group, std::optional<Beats> offset, ActionOutline& entry) const {
    entry.kind = "group";
    add(group.body, offset, entry.children);
  }
  void describe(const ast::Loop& loop, std::optional<Beats> offset, ActionOutline& entry) const {
    entry.kind = "loop";
    add(loop.body, offset, entry.children);
  }
  void describe(const ast::Whenever& whenever, std::optional<Beats> /*offset*/, ActionOutline& entry) const {
    entry.kind = "whenever";
    add(whenever.body, {}, entry.children);
  }
  void describe(const ast::Forall& forall, std::optional<Beats> offset, ActionOutline& entry) const {
    entry.kind = "forall";
    add(forall.body, offset, entry.children);
  }
  void describe(const ast::Switch& choice, std::optional<Beats> offset, ActionOutline& entry) const {
    entry.kind = choice.selector ? "switch" : "if";
    for (const ast::Switch::Case& one : choice.cases) add(one.body, offset, entry.children);
  }
  void describe(const ast::Curve& curve, std::optional<Beats> /*offset*/, ActionOutline& entry) const {
    entry.kind = "curve";
    if (entry.name.empty() && !curve.message.empty()) entry.name = nameOf(curve.message[0]);
    for (const ast::Curve::Track& track : curve.tracks) {
      if (entry.name.empty() && !track.variables.empty()) entry.name = track.variables[0].text;
      addLines(track.breakpoints, entry.lines);
    }
  }
  // One for each column of values, unless a delay is computed.
  void addLines(const std::vector<ast::Curve::Breakpoint>& points,
                std::vector<ActionOutline::Line>& into) const {
    constexpr std::size_t mostColumns = 64;  // more than a display can tell apart
    if (points.empty()) return;
    std::vector<double> beats;
    beats.reserve(points.size());
    std::size_t columns = 1;
    for (const ast::Curve::Breakpoint& point : points) {
      const std::optional<Beats> delay = lengthOf(point.delay);
      if (!delay) return;
      beats.push_back((beats.empty() ? 0 : beats.back()) + delay->count);
      columns = std::clamp(point.values.size(), columns, mostColumns);
    }
    for (std::size_t column = 0; column < columns; ++column) {
      ActionOutline::Line line{beats, {}};
      for (const ast::Curve::Breakpoint& point : points) {
        if (column < point.values.size() && point.values[column].is(Kind::constant) &&
            point.values[column].constant.isNumber())
          line.values.push_back(point.values[column].constant.asNumber());
      }
      if (line.values.size() < points.size()) line.values.clear();
      into.push_back(std::move(line));
    }
  }
  static void describe(const ast::ProcessCall& process, std::optional<Beats> /*offset*/,
                       ActionOutline& entry) {
    entry.kind = "process";
    if (entry.name.empty() && !process.call.operands.empty()) entry.name = process.call.operands[0].text;
  }

  Tempo tempo_;
  const Sources& sources_;
};

}  // namespace

Beats inBeats(double length, Unit unit, Tempo tempo) {
  return unit == Unit::beats ? Beats{length}
                             : tempo.toBeats(Seconds(unit == Unit::seconds ? length : length / 1000));
}

std::vector<ActionOutline> outline(const ast::Sequence& actions, Tempo tempo, const Sources& sources) {
  std::vector<ActionOutline> result;
  Outliner(tempo, sources).add(actions, Beats{}, result);
  return result;
}

}  // namespace colla::engine
