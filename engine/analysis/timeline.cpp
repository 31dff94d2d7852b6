#include "engine/analysis/timeline.hpp"

#include <algorithm>
#include <array>

#include "engine/analysis/effects.hpp"
#include "engine/interpreter/compile/outline.hpp"

namespace colla::engine::analysis {
namespace {

using Kind = ast::Expr::Kind;

constexpr std::size_t longestText = 60;  // bytes of an action that are quoted

// Attributes under which dates do not follow from the text.
constexpr std::array<std::string_view, 6> timeAttributes{"guard", "latency", "progressive",
                                                         "sync",  "target",  "tempo"};

struct Number {
  double value = 0;
  bool whole = false;
};

// Arithmetic on numbers, as macros leave it in delays.
std::optional<Number> fold(const ast::Expr& expr) {
  if (expr.is(Kind::constant) && expr.constant.isNumber())
    return Number{expr.constant.asNumber(), expr.constant.is(Type::integer)};
  if (!expr.is(Kind::binary)) return std::nullopt;
  const std::optional<Number> a = fold(expr.operands[0]);
  const std::optional<Number> b = a ? fold(expr.operands[1]) : std::nullopt;
  if (!b) return std::nullopt;
  const bool whole = a->whole && b->whole;
  if (expr.text == "+") return Number{a->value + b->value, whole};
  if (expr.text == "-") return Number{a->value - b->value, whole};
  if (expr.text == "*") return Number{a->value * b->value, whole};
  if (expr.text != "/" || b->value == 0) return std::nullopt;
  return Number{whole ? std::trunc(a->value / b->value) : a->value / b->value, whole};
}

const char* nameOf(const ast::Action& action) {
  if (const auto* choice = std::get_if<ast::Switch>(&action.body)) return choice->selector ? "switch" : "if";
  if (std::holds_alternative<ast::Loop>(action.body)) return "loop";
  if (std::holds_alternative<ast::Whenever>(action.body)) return "whenever";
  if (std::holds_alternative<ast::Forall>(action.body)) return "forall";
  return std::holds_alternative<ast::Curve>(action.body) ? "curve" : "process";
}

class Walker {
 public:
  Walker(const Score& score, const Sources& sources, std::set<std::string> aborted)
      : score_(score), sources_(sources), aborted_(std::move(aborted)) {
    for (const Event& event : score.events) result_.positions.push_back(toTicks(event.beat.count));
    result_.lost.resize(score.events.size());
    findSteadyStretches();
  }

  // Nothing says how long the musician takes to begin, so only what fires at once has a place.
  void opening(const ast::Sequence& actions) {
    event_.reset();
    walk(actions, {}, false);
  }

  void event(std::size_t index, const ast::Sequence& actions) {
    event_ = index;
    const bool linked =
        std::any_of(actions.actions.begin(), actions.actions.end(),
                    [](const ast::Action& action) { return action.link != ast::Link::start; });
    walk(actions, {.cue = {.position = result_.positions[index], .anchor = index}}, !linked);
    if (score_.events[index].computedJumps)
      result_.leftOut.push_back({"computed jump", score_.events[index].place});
  }

  Timeline take() { return std::move(result_); }

 private:
  // What an action inherits from the actions around it and before it.
  struct Context {
    Cue cue;
    bool dated = true;
    bool tight = false;
    bool keptLoose = false;
    bool local = false;
    bool needsOwnEvent = false;  // it, or a loose group around it, is local
  };

  // A delay in seconds is a fixed number of beats unless a change of tempo can come before its
  // end, which one early event brings forward by as much as the longest event on the way.
  void findSteadyStretches() {
    const std::vector<Event>& events = score_.events;
    steadyUntil_.assign(events.size(), never);
    Ticks change = never;
    Ticks longest = 0;
    for (std::size_t next = events.size(); next-- > 1;) {
      if (events[next].tempo != events[next - 1].tempo) {
        change = result_.positions[next];
        longest = 0;
      }
      longest = std::max(longest, result_.positions[next] - result_.positions[next - 1]);
      steadyUntil_[next - 1] = change - longest;
    }
  }

  // With `hoists`, a tight action counts from the event, whatever loose delays come before it.
  void walk(const ast::Sequence& sequence, Context context, bool hoists) {
    for (const ast::Action& action : sequence.actions) {
      if (context.dated) {
        if (const char* obstacle = wait(action, context, hoists)) undate(context, obstacle, action);
      }
      launch(action, context, hoists);
    }
  }

  // Moves past the action's delay, or says what is in the way.
  const char* wait(const ast::Action& action, Context& context, bool& hoists) const {
    if (action.link != ast::Link::start) return "continuation";
    if (!action.delay.amount) return nullptr;
    const std::optional<Number> length = fold(action.delay.amount);
    if (!length || !std::isfinite(length->value)) return "computed delay";
    hoists = hoists && action.delay.amount.is(Kind::constant);
    if (length->value <= 0) return nullptr;
    if (!event_) return "delay before the first event";

    Cue& cue = context.cue;
    const Beats beats = inBeats(length->value, action.delay.unit, score_.events[cue.anchor].tempo);
    cue.position = later(cue.position, toTicks(beats.count));
    if (action.delay.unit != Unit::beats) {
      hoists = false;
      if (cue.tight) return "delay in seconds in a tight group";
      if (cue.position > steadyUntil_[cue.anchor]) return "delay in seconds near a change of tempo";
    }
    const std::size_t nearest = eventAt(cue.position + sameInstant);
    if (cue.position - result_.positions[nearest] <= sameInstant) cue.position = result_.positions[nearest];
    return nullptr;
  }

  std::size_t eventAt(Ticks position) const {
    const std::vector<Ticks>& positions = result_.positions;
    return std::upper_bound(positions.begin(), positions.end(), position) - positions.begin() - 1;
  }

  void undate(Context& context, std::string construct, const ast::Action& action) {
    if (std::exchange(context.dated, false))
      result_.leftOut.push_back({std::move(construct), sources_.placeOfUse(action.span)});
  }

  void launch(const ast::Action& action, Context context, bool hoists) {
    const auto* atomic = std::get_if<ast::Expr>(&action.body);
    const auto* group = std::get_if<ast::Group>(&action.body);
    if (atomic && !*atomic) return;
    if (!atomic && !group) undate(context, nameOf(action), action);
    const bool fateKnown = applyAttributes(action, context, hoists);
    if (!fateKnown) return;

    if (group) return walk(group->body, context, false);
    if (const char* effect = atomic && context.dated ? hiddenEffect(*atomic) : nullptr)
      result_.leftOut.push_back({effect, sources_.placeOfUse(action.span)});
    if (!event_) return;
    Cue& cue = context.cue;
    cue.action = &action;
    cue.local = cue.local || (context.tight && context.local);
    if (context.dated) result_.cues.push_back(cue);

    if (context.needsOwnEvent) lose(*event_, action);
    const bool passedOver =
        cue.anchor + 1 < result_.positions.size() && cue.launch < result_.positions[cue.anchor + 1];
    if (cue.local && passedOver && !(context.needsOwnEvent && cue.anchor == *event_))
      lose(cue.anchor, action);
  }

  // False when it is not even known whether the action would be lost.
  bool applyAttributes(const ast::Action& action, Context& context, bool hoists) {
    const bool inTight = context.tight;
    const bool hasPlace = context.dated || !inTight;
    bool saysTight = false;
    bool saysLoose = false;
    bool followsPosition = false;
    for (const ast::Attribute& attribute : action.attributes) {
      const std::string& name = attribute.name;
      if (name == "local" || name == "global") context.local = name == "local";
      if (name == "tight" || name == "loose") {
        saysTight = name == "tight";
        saysLoose = !saysTight;
        if (!attribute.labels.empty()) undate(context, "list of events", action);
        followsPosition |= !attribute.labels.empty();
      }
      if (std::find(timeAttributes.begin(), timeAttributes.end(), name) != timeAttributes.end())
        undate(context, "@" + name, action);
      followsPosition |= name == "target" || name == "sync";
      if (name == "label" && aborted_.contains(attribute.labels[0].text))
        undate(context, "action that may be aborted", action);
    }
    if (!action.endClauses.empty()) undate(context, "end clause", action);

    Cue& cue = context.cue;
    const bool delayed = event_ && cue.position > result_.positions[*event_];
    context.tight = !saysLoose && (inTight || (saysTight && !context.keptLoose));
    context.keptLoose |= saysLoose;
    if (context.tight && !inTight && delayed && !hoists)
      undate(context, "tight action after a loose delay", action);
    if (followsPosition || !hasPlace || (context.tight && !context.dated)) return false;

    if (context.tight || inTight) {
      cue.tight = true;
      cue.launch = cue.position;
      if (delayed) cue.anchor = eventAt(cue.position);
    }
    if (!context.tight) (cue.tight ? cue.local : context.needsOwnEvent) |= context.local;
    return true;
  }

  // Only a later event can show that one was missed.
  void lose(std::size_t event, const ast::Action& action) {
    if (event + 1 < result_.lost.size()) result_.lost[event].push_back(&action);
  }

  const Score& score_;
  const Sources& sources_;
  std::set<std::string> aborted_;
  std::vector<Ticks> steadyUntil_;    // by event
  std::optional<std::size_t> event_;  // whose text is being read; unset in the opening
  Timeline result_;
};

}  // namespace

Timeline layOut(const Score& score, const ast::Score& written, const std::vector<ast::Sequence>& actions,
                const Sources& sources) {
  Walker walker(score, sources, abortedLabels(written, actions));
  for (const ast::Sequence& onLoad : written.onLoad) walker.opening(onLoad);
  walker.opening(written.opening);
  for (std::size_t index = 0; index < actions.size(); ++index) walker.event(index, actions[index]);
  return walker.take();
}

Analysis::Action describe(const ast::Action& action, const Sources& sources) {
  const auto* atomic = std::get_if<ast::Expr>(&action.body);
  const Span span = atomic ? atomic->span : action.span;
  std::string_view text = sources[span.buffer].text;
  // An action that ends in a macro's expansion has no length of its own.
  const bool whole = atomic && span.length > action.span.length;
  text = text.substr(std::min<std::size_t>(span.offset, text.size()), whole ? span.length : longestText + 1);
  text = text.substr(0, text.find_first_of(whole ? "\n" : "\n{};"));
  text = text.substr(0, text.find_last_not_of(" \t") + 1);

  std::size_t length = std::min(text.size(), longestText);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // inside a character
  std::string quoted(text.substr(0, length));
  std::replace_if(
      quoted.begin(), quoted.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return {length < text.size() ? quoted + "..." : quoted, sources.placeOfUse(action.span)};
}

}  // namespace colla::engine::analysis
