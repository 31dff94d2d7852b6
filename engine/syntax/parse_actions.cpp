// Sequences, delays and compound actions.
#include <fmt/format.h>

#include <algorithm>

#include "engine/syntax/parser.hpp"

namespace colla::engine {
namespace {

// 250ms and 1/2s are single words.
std::optional<std::pair<Token, Unit>> splitDuration(const Token& token) {
  if (token.isNumber()) return std::pair(token, Unit::beats);
  const std::optional<Token> number = token.is(Token::Kind::word) ? lexNumber(token.text) : std::nullopt;
  if (!number) return std::nullopt;
  const std::string_view suffix = token.text.substr(number->text.size());
  if (spells(suffix, "s")) return std::pair(*number, Unit::seconds);
  if (spells(suffix, "ms")) return std::pair(*number, Unit::milliseconds);
  return std::nullopt;
}

bool isProcessName(const Token& token) {
  return token.is(Token::Kind::word) &&
         (token.text.starts_with("::") || spells(token.text.substr(0, 5), "obj::"));
}

}  // namespace

ast::Sequence Parser::braces() {
  const Span open = expect("{").span;
  ast::Sequence sequence;
  sequenceUntilClose(sequence, open);
  return sequence;
}

void Parser::sequenceUntilClose(ast::Sequence& sequence, Span open) {
  const Nested nested(*this, {});
  while (!atBlockEnd(open)) recovering([&] { item(sequence); });
  take();
}

// A declaration, or an action with its link and delay. `lead` is its start when that was read already.
void Parser::item(ast::Sequence& sequence, Expr lead) {
  if (!lead && declarationItem(sequence)) return;
  ast::Action action;
  action.span = lead ? lead.span : peek(Mode::words).span;
  if (!lead && (peek(Mode::words).is("==>") || peek(Mode::words).is("+=>"))) {
    action.link = take(Mode::words).is("==>") ? ast::Link::end : ast::Link::children;
  }

  if (!leadingPart(sequence, action, std::move(lead))) {
    const Token first = peek(Mode::words);
    const bool leadsNowhere = first.is("}") || first.is(Token::Kind::end) || first.is("==>") ||
                              first.is("+=>") ||
                              (first.startsLine && (isEventKeyword(first) || isDeclarationKeyword(first)));
    ast::Duration innerDelay;
    if (leadsNowhere && (action.delay.amount || action.link != ast::Link::start)) {
      return sequence.actions.push_back(std::move(action));
    }
    action.span = first.span;
    if (!compound(action, innerDelay)) {
      action.body = atomic(innerDelay);
      if (std::get<Expr>(action.body).is(Kind::message)) checkAfterMessage(first);
    }
    if (innerDelay.amount) setDelay(sequence, action, std::move(innerDelay));
  }
  if (std::holds_alternative<Expr>(action.body)) attributes(action.attributes, false);
  sequence.actions.push_back(std::move(action));
}

ast::Expr Parser::atomic(ast::Duration& innerDelay) {
  if (std::optional<Expr> action = keywordAction(&innerDelay)) return std::move(*action);
  const Token first = peek(Mode::words);
  if (first.says("else") || first.says("case") || first.says("until") || first.says("while") ||
      first.says("during")) {
    throw SyntaxError{first.span, fmt::format("\"{}\" belongs to no action here", first.text)};
  }
  if (first.is(Token::Kind::at) && atAttribute(true)) {
    throw SyntaxError{
        first.span,
        fmt::format("{} goes before the {{ of a block, or at the end of a message's line", first.text)};
  }
  if (first.is(",") && !first.spaced && isDigit(first.next))
    throw SyntaxError{first.span, "a decimal number is written with a point"};
  if (!first.is(Token::Kind::word) && !first.is(Token::Kind::string)) {
    throw SyntaxError{first.span, fmt::format("expected an action, not {}", first.text)};
  }
  take(Mode::words);
  if (peek(Mode::words).is(":=")) {
    throw SyntaxError{first.span, fmt::format("a variable starts with $; did you mean \"${}\"?", first.text)};
  }
  checkReceiver(first);
  return message(constant(
      Value::string(first.is(Token::Kind::string) ? unquote(first) : std::string(first.text)), first.span));
}

// Reads the delays. An assignment or a call starts as a delay does; returns true if it was one.
bool Parser::leadingPart(ast::Sequence& sequence, ast::Action& action, Expr lead) {
  while (true) {
    const Token token = peek(Mode::words);
    if (!lead && splitDuration(token)) {
      setDelay(sequence, action, duration());
      continue;
    }
    const bool isMethod = token.is(Token::Kind::word) && token.text[0] == '.' && token.nextOnLine == '(';
    if (!lead && !isMethod && !atDuration()) return false;
    if (!lead) lead = closed();

    const bool isCall =
        !lead.bracketed && (lead.is(Kind::call) || lead.is(Kind::method) || lead.is(Kind::actions));
    if (atAssignment() || (isCall && (atLineEnd() || atAttribute(false)))) {
      action.span = lead.span;
      action.body = atAssignment() ? assignment(std::move(lead)) : std::move(lead);
      return true;
    }
    if (peek().is("=")) throw SyntaxError{peek().span, "= compares; to assign, write :="};
    if (lead.is(Kind::definition)) {
      throw SyntaxError{lead.span,
                        fmt::format("{} is not a macro or a keyword{}", lead.text, scanner_.hint(lead.text))};
    }
    if (!peek().startsLine && precedence(peek()) > 0 && peek().spaced && isBlank(peek().next)) {
      throw SyntaxError{peek().span, "a delay that is computed goes between brackets"};
    }
    setDelay(sequence, action, {std::exchange(lead, {}), unit()});
  }
}

// Of two delays in a row, the first becomes an action that does nothing.
void Parser::setDelay(ast::Sequence& sequence, ast::Action& action, ast::Duration delay) {
  if (action.delay.amount) {
    sequence.actions.push_back(
        {action.span, std::exchange(action.link, ast::Link::start), std::move(action.delay)});
  }
  action.delay = std::move(delay);
}

bool Parser::atDuration() {
  const Token& token = peek(Mode::words);
  if (token.is(Token::Kind::at)) {
    return !token.says("@command") && !token.says("@assert") && !isDeclarationKeyword(token) &&
           !atAttribute(true);
  }
  return splitDuration(token) || token.is(Token::Kind::variable) || token.is("(") || token.is("[") ||
         (token.says("expr") && token.nextOnLine == '{') || (token.says("tab") && token.nextOnLine == '[');
}

ast::Duration Parser::duration() {
  if (!atDuration()) expected("a duration");
  if (auto split = splitDuration(peek(Mode::words))) {
    split->first.span = take(Mode::words).span;
    return {literal(split->first), split->second == Unit::beats ? unit() : split->second};
  }
  Expr amount = closed();
  return {std::move(amount), unit()};
}

Unit Parser::unit() {
  const Token& token = peek(Mode::words);
  if (token.startsLine || !token.is(Token::Kind::word)) return Unit::beats;
  // In [1s..2s] the word runs on.
  const std::string_view word = token.text.substr(0, token.text.find(".."));
  const Unit found = spells(word, "s")    ? Unit::seconds
                     : spells(word, "ms") ? Unit::milliseconds
                     : word == "#"        ? Unit::count
                                          : Unit::beats;
  if (found != Unit::beats) take();
  return found;
}

bool Parser::compound(ast::Action& action, ast::Duration& delay) {
  const Token keyword = peek(Mode::words);
  const auto starts = [this](std::string_view word) { return acceptWord(word, Mode::words); };
  if (isProcessName(keyword)) {
    Expr call = peek().is("::") ? processExpression() : closed();
    if (call.is(Kind::definition)) call = node(Kind::call, keyword.span, {}, std::move(call));
    action.body = ast::ProcessCall{std::move(call)};
    attributes(action.attributes, false);
  } else if (keyword.is("{")) {
    action.body = ast::Group{braces()};
  } else if (starts("group") || starts("gfwd") || starts("loop") || starts("lfwd")) {
    groupOrLoop(action, keyword, delay);
  } else if (starts("whenever")) {
    action.body = whenever(action);
  } else if (starts("forall") || starts("parfor")) {
    if (!peek().is(Token::Kind::variable)) action.attributes.push_back(labelAttribute(label()));
    ast::Forall forall{forallVariables(), iterationSet(), {}};
    attributes(action.attributes, true);
    forall.body = braces();
    action.body = std::move(forall);
  } else if (starts("if")) {
    action.body = ifAction(action);
  } else if (starts("switch")) {
    action.body = switchAction(action);
  } else if (starts("curve")) {
    action.body = curve(action);
  } else if (starts("cfwd")) {
    action.body = oldCurve(action, delay);
  } else {
    return false;
  }
  endClauses(action);
  return true;
}

// The labels, durations and attributes between a keyword and its body, in any order.
std::vector<ast::Duration> Parser::head(ast::Action& action) {
  std::vector<ast::Duration> durations;
  for (attributes(action.attributes, true); !peek().is("{"); attributes(action.attributes, true)) {
    if (peek().startsLine && (!durations.empty() || !action.attributes.empty() || isEventKeyword(peek()))) {
      if (!durations.empty() || !atDuration()) expected("{");
    }
    if (atDuration()) {
      durations.push_back(duration());
    } else if (peek(Mode::words).is(Token::Kind::at)) {
      unknownAttribute();
    } else {
      if (peek(Mode::words).is(Token::Kind::punctuation) || peek().is(Token::Kind::end)) expected("{");
      action.attributes.push_back(labelAttribute(label()));
    }
  }
  return durations;
}

void Parser::groupOrLoop(ast::Action& action, const Token& keyword, ast::Duration& delay) {
  const bool isLoop = keyword.says("loop") || keyword.says("lfwd");
  std::vector<ast::Duration> durations = head(action);
  ast::Duration period;
  if (isLoop) {
    if (durations.empty()) throw SyntaxError{keyword.span, "a loop needs a period before its {"};
    period = std::move(durations.back());
    durations.pop_back();
  }
  // A number here is a delay in the old syntax and a label in the new.
  for (ast::Duration& extra : durations) {
    if ((keyword.says("gfwd") || keyword.says("lfwd")) && !delay.amount) {
      delay = std::move(extra);
    } else if (extra.amount.constant.is(Type::integer) && extra.unit == Unit::beats) {
      action.attributes.push_back(
          labelAttribute({std::to_string(extra.amount.constant.asInteger()), extra.amount.span}));
    } else {
      throw SyntaxError{extra.amount.span, fmt::format("a delay goes before the word {}", keyword.text)};
    }
  }
  const auto setsSync = [](const ast::Attribute& attribute) {
    return attribute.name == "loose" || attribute.name == "tempo" || attribute.name == "target" ||
           attribute.name == "sync";
  };
  if (groupsAreTight_ && !isLoop && nesting_ == 0 &&
      std::none_of(action.attributes.begin(), action.attributes.end(), setsSync)) {
    action.attributes.push_back({"tight", keyword.span});
  }
  if (isLoop) {
    action.body = ast::Loop{std::move(period), braces()};
  } else {
    action.body = ast::Group{braces()};
  }
}

ast::Whenever Parser::whenever(ast::Action& action) {
  const auto atPattern = [this] { return spells(peek().text.substr(0, 9), "pattern::"); };
  attributes(action.attributes, true);
  if (!peek().is("(") && !peek().is(Token::Kind::variable) && !atPattern())
    action.attributes.push_back(labelAttribute(label()));
  attributes(action.attributes, true);
  if (atPattern()) {
    ast::Label name{{}, peek().span};
    name.text = definedName("pattern::");
    if (event_) event_->needsWholeText = true;
    attributes(action.attributes, true);
    return {{}, braces(), std::move(name)};
  }
  if (!peek().is("(") && !peek().is(Token::Kind::variable)) expected("a condition between brackets");
  Expr test = expression();
  attributes(action.attributes, true);
  return {std::move(test), braces()};
}

ast::Switch Parser::ifAction(ast::Action& action) {
  ast::Switch result;
  do {
    Expr test = expression();
    attributes(action.attributes, true);
    result.cases.push_back({std::move(test), braces()});
    if (!acceptWord("else", Mode::words)) return result;
  } while (acceptWord("if"));
  result.cases.push_back({{}, braces()});
  return result;
}

ast::Switch Parser::switchAction(ast::Action& action) {
  ast::Switch result;
  if (!peek().is("{") && !atAttribute(true)) result.selector = closed();
  attributes(action.attributes, true);
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  while (!atBlockEnd(open)) {
    if (acceptWord("case", Mode::words)) {
      result.cases.push_back({guard(), {}});
    } else {
      if (result.cases.empty()) expected("\"case\"");
      recovering([&] { item(result.cases.back().body); });
    }
  }
  take();
  return result;
}

void Parser::endClauses(ast::Action& action) {
  using End = ast::EndClause::Kind;
  while (true) {
    const Token word = peek(Mode::words);
    if (acceptWord("until", Mode::words) || acceptWord("while", Mode::words)) {
      action.endClauses.push_back({word.says("until") ? End::until : End::whilst, {condition()}});
    } else if (acceptWord("during", Mode::words)) {
      expect("[", "and a duration");
      Expr amount = enclosed();
      action.endClauses.push_back({End::during, {std::move(amount), unit()}});
      expect("]");
    } else {
      return;
    }
  }
}

}  // namespace colla::engine
