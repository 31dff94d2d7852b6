// Events, and the statements that bear on the events after them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/syntax/parser.hpp"
#include "engine/syntax/pitch.hpp"

namespace colla::engine {
namespace {

constexpr double audibleCents = 1000;  // 15 Hz; a lower number is more likely hertz, or short of a digit

bool isPitch(std::string_view text) { return takePitch(text).has_value(); }

std::string_view secondWord(std::string_view line) {
  return line.substr(std::min(line.find_first_not_of(" \t", line.find_first_of(" \t")), line.size()));
}

}  // namespace

bool Parser::isEventKeyword(const Token& token) {
  return token.says("note") || token.says("chord") || token.says("trill") || token.says("multi") ||
         token.says("event") || token.says("bpm");
}

bool Parser::scoreStatement() {
  using Setting = ast::Setting::Kind;
  const Token keyword = peek(Mode::words);
  const auto starts = [this](std::string_view word) { return acceptWord(word, Mode::words); };
  const auto setting = [this](Setting kind, std::string_view what) {
    if (atLineEnd()) expectedOnLine(what);
    const Nested nested(*this, {});
    Expr value = expression();
    if (kind == Setting::tempo && !atLineEnd() && (acceptWord("@modulate") || acceptWord("modulate"))) {
      kind = Setting::modulatedTempo;
    }
    score_.lastSettings.push_back({kind, std::move(value)});
  };
  // These words are also fair names for receivers, so only on or off makes them statements.
  const auto switches = [&](bool& flag) {
    const Token value = peek(Mode::words);
    if (!atLineEnd() && (starts("on") || starts("off"))) {
      flag = value.says("on");
    } else {
      ast::Action action{keyword.span};
      action.body = message(constant(Value::string(std::string(keyword.text)), keyword.span));
      attributes(action.attributes, false);
      topLevel().actions.push_back(std::move(action));
    }
  };

  if (starts("bpm")) {
    setting(Setting::tempo, "a tempo");
  } else if (isEventKeyword(keyword) || (keyword.text == "SILENCE" && isDigit(keyword.nextOnLine))) {
    event();
  } else if (starts("variance")) {
    setting(Setting::variance, "a variance");
  } else if (starts("@transpose") || starts("transpose")) {
    setting(Setting::transposition, "an interval in cents");
  } else if (starts("tempo") || starts("@tempo")) {
    switches(infersTempo_);
  } else if (starts("pizzsection")) {
    switches(pizzicato_);
  } else if (starts("top_level_groups_are_tight") || starts("top_level_groups_are_loose")) {
    groupsAreTight_ = keyword.says("top_level_groups_are_tight");
  } else if (starts("rubato") || starts("napro_trace") || starts("dummysilence")) {
    reporter_.warning(keyword.span, fmt::format("{} has no effect in Colla", keyword.text));
    while (!atLineEnd()) take(Mode::words);
  } else {
    return false;
  }
  return true;
}

void Parser::finishEvent() {
  if (!event_) return;
  labels_.insert(labels_.end(), event_->event.labels.begin(), event_->event.labels.end());
  takeEvent_(*std::exchange(event_, {}));
}

void Parser::event() {
  const Token keyword = take(Mode::words);
  // It is added first, so that after an error the actions below still have their event.
  finishEvent();
  ast::Event& written = event_.emplace(ast::Event{});
  ++eventCount_;
  written.span = keyword.span;
  written.settings = std::exchange(score_.lastSettings, {});
  Event& event = written.event;
  event.infersTempo = infersTempo_;
  event.pizzicato = pizzicato_;
  event.kind = keyword.says("chord")   ? Event::Kind::chord
               : keyword.says("trill") ? Event::Kind::trill
               : keyword.says("multi") ? Event::Kind::multi
               : keyword.says("event") ? Event::Kind::manual
                                       : Event::Kind::note;
  try {
    if (event.kind != Event::Kind::manual && !keyword.says("silence")) pitchGroups(event);
    written.duration = eventDuration();
    eventAttributes(written);
  } catch (const SyntaxError&) {
    // Any word left on the line may be a label, and a jump to it is no further mistake.
    while (!atLineEnd()) {
      const Token word = take(Mode::words);
      event.labels.push_back(word.is(Token::Kind::string) ? unquote(word) : std::string(word.text));
    }
    throw;
  }
  written.span = since(keyword.span);
}

ast::Duration Parser::eventDuration() {
  const Token length = peek(Mode::words);
  if (atLineEnd()) expectedOnLine("a duration in beats");
  if (length.text.ends_with("/0")) throw SyntaxError{length.span, "this duration divides by zero"};
  if (!atDuration() && isPitch(length.text))
    throw SyntaxError{length.span,
                      "expected a duration; several pitches go between brackets, as in CHORD (C4 E4) 1"};
  if (!atDuration()) expected("a duration in beats");
  if (!length.isNumber()) return duration();

  Expr amount = literal(take(Mode::words));
  if (peek().is(",") && !peek().spaced && isDigit(peek().next))
    throw SyntaxError{peek().span, "a decimal number is written with a point"};
  if (!atLineEnd() && accept("/")) {
    if (atLineEnd() || !peek().isNumber() || peek().real == 0) expectedOnLine("the divisor of the duration");
    const double divisor = take().real;
    amount = constant(Value::real(length.real / divisor), since(length.span));
  }
  // A capital S is a fair rehearsal letter.
  const Token& next = peek(Mode::words);
  return {std::move(amount), next.text == "s" || next.says("ms") ? unit() : Unit::beats};
}

void Parser::pitchGroups(Event& event) {
  const bool together = event.kind == Event::Kind::note || event.kind == Event::Kind::chord;
  if (atLineEnd()) expectedOnLine("a pitch");
  if (together) event.groups.emplace_back();
  int depth = 0;
  do {
    const Token& next = peek(Mode::words);
    if (next.startsLine && !next.is("(") && !next.is(")") && !next.text.starts_with("->") &&
        !isPitch(next.text))
      expected(")");
    const Token token = take(Mode::words);
    if (token.is("(")) {
      if (++depth == 2 && !together) event.groups.emplace_back();
    } else if (token.is(")") && depth > 0) {
      --depth;
    } else if (!token.is(",")) {
      pitchWord(token, event, together || depth > 1);
    }
  } while (depth > 0);

  // A rest is no pitch. In a trill it is no alternative either, since any of those may be left out.
  for (PitchGroup& group : event.groups)
    std::erase_if(group.pitches, [](const Pitch& pitch) { return pitch.cents == 0; });
  std::erase_if(event.groups, [](const PitchGroup& group) { return group.pitches.empty(); });
}

// One word may hold several things: 7400->8100, -6000-6200, C4'.
void Parser::pitchWord(const Token& word, Event& event, bool intoLastGroup) {
  for (std::string_view rest = word.text; !rest.empty();) {
    if (rest.starts_with("->")) {
      rest.remove_prefix(2);
      event.glissando = true;
    } else if (rest.starts_with('\'') && !event.groups.empty()) {
      rest.remove_prefix(1);
      event.groups.back().trill = true;
    } else if (const std::optional<Pitch> pitch = takePitch(rest)) {
      if (word.isNumber() && std::abs(word.real) == pitch->cents && pitch->cents > 0 &&
          pitch->cents < audibleCents) {
        reporter_.warning(word.span,
                          fmt::format("{} is read as cents, far below hearing; A4 is 69 or 6900", word.text));
      }
      if (!intoLastGroup) event.groups.emplace_back();
      event.groups.back().pitches.push_back(*pitch);
    } else {
      throw SyntaxError{
          word.span,
          fmt::format("{} is not a pitch; write a name (F#4), a MIDI key (66) or cents (6600)", word.text)};
    }
  }
}

void Parser::eventAttributes(ast::Event& written) {
  Event& event = written.event;
  while (!peek(Mode::words).startsLine) {
    const Token token = peek(Mode::words);
    const auto has = [&](std::string_view attribute) { return acceptWord(attribute, Mode::words); };
    if (has("@fermata")) {
      event.fermata = true;
    } else if (has("@hook") || has("hook")) {
      event.hook = true;
    } else if (has("@pizz")) {
      event.pizzicato = true;
    } else if (has("@staccato")) {
      event.staccato = true;
    } else if (has("@jump") || has("jump")) {
      jumpTargets(written);
    } else if (has("@name") || has("@label")) {
      accept(":=");
    } else if (has("nosync") || has("@nosync")) {
      event.infersTempo = false;
    } else if (token.is(Token::Kind::at)) {
      Suggester suggester(token.text);
      for (const char* known : {"@fermata", "@hook", "@pizz", "@staccato", "@jump"})
        suggester.consider(known);
      reporter_.warning(take().span,
                        fmt::format("an event has no attribute {}{}", token.text, suggester.hint()));
    } else if (token.says("note") && isPitch(secondWord(scanner_.ahead()))) {
      throw SyntaxError{take().span, "each event has a line of its own"};
    } else if (token.is(Token::Kind::variable) || token.is("{") || token.is("(")) {
      throw SyntaxError{
          token.span,
          fmt::format("expected a label, not {}; each action and event starts a new line", token.text)};
    } else if (!accept(",")) {
      event.labels.push_back(label().text);
    }
  }
}

void Parser::jumpTargets(ast::Event& event) {
  accept(":=");
  if (atLineEnd()) expectedOnLine("the labels to jump to");
  if (peek().is(Token::Kind::variable)) {
    event.jumpVariable = variable();
    return;
  }
  event.jumps.push_back(label());
  if (peek().is(",")) {
    while (!atLineEnd() && accept(",") && !peek().is(Token::Kind::at)) event.jumps.push_back(label());
    return;
  }
  while (!atLineEnd() && !peek().is(Token::Kind::at)) event.jumpsOrLabels.push_back(label());
}

}  // namespace colla::engine
