// Temporal patterns: @pattern_def and its steps.
#include <fmt/format.h>

#include "engine/syntax/parser.hpp"
#include "engine/syntax/pitch.hpp"

namespace colla::engine {
namespace {

using Step = ast::Pattern::Step;

std::optional<Step::Kind> stepKind(const Token& token) {
  if (token.says("note")) return Step::Kind::note;
  if (token.says("event")) return Step::Kind::event;
  if (token.says("state")) return Step::Kind::state;
  if (token.says("noevent")) return Step::Kind::noEvent;
  return std::nullopt;
}

std::optional<double> wholePitch(std::string_view text) {
  const std::optional<Pitch> pitch = text.empty() ? std::nullopt : takePitch(text);
  return pitch && text.empty() ? std::optional(pitch->cents) : std::nullopt;
}

}  // namespace

// Note and Event are also the keywords of a score's events, so this block has its own way to go on
// after an error: it skips the rest, and leaves a pattern without steps.
ast::Pattern Parser::pattern() {
  ast::Pattern result{{{}, peek().span}};
  result.name.text = definedName("pattern::");
  const int outside = openBraces_;
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  try {
    while (!accept("}")) {
      if (peek().is(Token::Kind::end)) throw SyntaxError{open, "this { has no closing }"};
      patternItem(result);
    }
    if (result.steps.empty()) reporter_.error(result.name.span, "a pattern needs at least one step");
  } catch (const SyntaxError& error) {
    reporter_.error(error.span, error.text);
    while (openBraces_ > outside && !peek(Mode::words).is(Token::Kind::end)) take(Mode::words);
    result.steps.clear();
  }
  return result;
}

void Parser::patternItem(ast::Pattern& pattern) {
  if (acceptWord("@local")) {
    do {
      pattern.locals.push_back(assignedVariable());
    } while (accept(",") || peek().is(Token::Kind::variable));
    return;
  }
  if (acceptWord("@refractory")) {
    accept(":=");
    pattern.refractory = patternSpan();
    if (pattern.refractory.unit == Unit::beats) pattern.refractory.unit = Unit::seconds;
    return;
  }

  Step step{.span = peek().span};
  if (acceptWord("before")) {
    if (pattern.steps.empty())
      throw SyntaxError{step.span, "Before counts from the step above, so the first step cannot have it"};
    step.before = patternSpan();
  }
  const std::optional<Step::Kind> kind = stepKind(peek());
  if (!kind) {
    throw SyntaxError{peek().span,
                      fmt::format("expected Note, Event, State or NoEvent, not {}", peek().text)};
  }
  step.kind = *kind;
  step.span = take().span;
  if (step.kind == Step::Kind::note) {
    noteStep(step);
  } else {
    do {
      step.variables.push_back(variable());
      while (peek().is(".") && !peek().spaced && isLetter(peek().next)) {
        take();
        step.variables.back().text += "." + std::string(take().text);
      }
    } while (accept(","));
  }
  stepClauses(step);
  pattern.steps.push_back(std::move(step));
}

void Parser::noteStep(Step& step) {
  step.variables.push_back({Kind::variable, step.span, "$PITCH"});
  if (atLineEnd()) expectedOnLine("a pitch or a $variable");
  step.value = patternPitch();
  if (!atLineEnd() && atDuration()) step.length = duration();
}

ast::Expr Parser::patternPitch() {
  const Token token = peek(Mode::words);
  if (const std::optional<double> cents = wholePitch(token.text))
    return constant(Value::real(*cents), take(Mode::words).span);
  if (token.isNumber()) return literal(take(Mode::words));  // a ratio, in cents
  if (!token.is(Token::Kind::variable) && !token.is("(")) expected("a pitch or a $variable");
  return closed();
}

void Parser::stepClauses(Step& step) {
  const bool lasts = step.kind == Step::Kind::state || step.kind == Step::Kind::noEvent;
  const bool isState = step.kind == Step::Kind::state;
  while (true) {
    const Token word = peek();
    const auto starts = [&](std::string_view keyword, const Expr& earlier, bool allowed,
                            std::string_view why) {
      if (!acceptWord(keyword)) return false;
      if (!allowed) throw SyntaxError{word.span, std::string(why)};
      if (earlier) throw SyntaxError{word.span, fmt::format("this step has its {} already", keyword)};
      return true;
    };
    if (starts("value", step.value, !isState, "a State has no one value; test its variable with where")) {
      if (step.variables.size() > 1)
        throw SyntaxError{word.span, "a step that watches several variables has no one value; use where"};
      const Token next = peek(Mode::words);
      const bool isPitch =
          step.variables[0].text == "$PITCH" && next.is(Token::Kind::word) && wholePitch(next.text);
      step.value = isPitch ? patternPitch() : expression();
    } else if (starts("at", step.at, !isState, "a State lasts, so it has start and stop instead of at")) {
      step.at = expression();
    } else if (starts("start", step.start, lasts, "this step takes no time, so it has at instead of start")) {
      step.start = expression();
    } else if (starts("stop", step.stop, lasts, "this step takes no time, so it has at instead of stop")) {
      step.stop = expression();
    } else if (starts("during", step.during.amount, lasts, "only a State or a NoEvent lasts")) {
      step.during = patternSpan();
    } else if (starts("where", step.where, true, {})) {
      step.where = expression();
    } else {
      return;
    }
  }
}

// A duration or a count, with or without square brackets.
ast::Duration Parser::patternSpan() {
  if (!accept("[")) return duration();
  Expr amount = enclosed();
  ast::Duration result{std::move(amount), unit()};
  expect("]");
  return result;
}

}  // namespace colla::engine
