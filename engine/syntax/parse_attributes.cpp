// The attributes of actions.
#include <fmt/format.h>

#include <array>

#include "engine/syntax/parser.hpp"

namespace colla::engine {
namespace {

enum class Takes { nothing, expression, duration, label, actions, events, target };

struct AttributeSyntax {
  std::string_view name;
  Takes takes;
  bool mayBeBare = false;  // old scores write it without the @
};

constexpr std::array<AttributeSyntax, 26> syntaxes{{
    {"abort", Takes::actions},        {"action", Takes::actions},       {"ante", Takes::nothing},
    {"coef", Takes::expression},      {"conservative", Takes::nothing}, {"exclusive", Takes::nothing},
    {"global", Takes::nothing, true}, {"grain", Takes::duration, true}, {"guard", Takes::expression},
    {"immediate", Takes::nothing},    {"kill", Takes::nothing},         {"label", Takes::label},
    {"latency", Takes::duration},     {"local", Takes::nothing, true},  {"loose", Takes::events, true},
    {"name", Takes::label},           {"norec", Takes::nothing},        {"persistent", Takes::nothing},
    {"override", Takes::nothing},     {"post", Takes::nothing},         {"progressive", Takes::nothing},
    {"staticscope", Takes::nothing},  {"sync", Takes::expression},      {"target", Takes::target},
    {"tempo", Takes::expression},     {"tight", Takes::events, true},
}};

const AttributeSyntax* findSyntax(const Token& token, bool allowBare) {
  const bool isBare = token.is(Token::Kind::word);
  if (isBare ? !allowBare : !token.is(Token::Kind::at)) return nullptr;
  for (const AttributeSyntax& syntax : syntaxes) {
    if (spells(token.text.substr(isBare ? 0 : 1), syntax.name))
      return !isBare || syntax.mayBeBare ? &syntax : nullptr;
  }
  return nullptr;
}

}  // namespace

// In the head of a compound action attributes may take several lines; after an atomic one they may not.
bool Parser::atAttribute(bool inHead) {
  const Token& token = peek(Mode::words);
  return (inHead || !token.startsLine) && findSyntax(token, inHead) != nullptr;
}

void Parser::attributes(std::vector<ast::Attribute>& into, bool inHead) {
  const auto skipComma = [&] { return (inHead || !peek().startsLine) && accept(","); };
  for (skipComma(); atAttribute(inHead); skipComma()) {
    const Token token = take(Mode::words);
    const AttributeSyntax& syntax = *findSyntax(token, true);
    ast::Attribute attribute{std::string(syntax.name == "name" ? "label" : syntax.name), token.span};
    const bool assigned = syntax.takes != Takes::nothing && (accept(":=") || accept("="));
    switch (syntax.takes) {
      case Takes::nothing: break;
      case Takes::expression: {
        const Nested nested(*this, {});
        attribute.value.amount = expression();
        break;
      }
      case Takes::duration: attribute.value = duration(); break;
      case Takes::label: attribute.labels.push_back(label()); break;
      case Takes::actions: attribute.body = attributeActions(); break;
      case Takes::events:
        if (assigned) attribute.labels = labelList();
        break;
      case Takes::target: target(attribute); break;
    }
    if (attribute.name == "override") reporter_.warning(token.span, "Colla ignores @override");
    into.push_back(std::move(attribute));
  }
  const Token& next = peek(Mode::words);
  if (next.is(Token::Kind::at) && next.nextOnLine != '(' && (inHead || !next.startsLine) &&
      !isDeclarationKeyword(next) && !(takesSpeed_ && next.says("@speed"))) {
    unknownAttribute();
  }
}

// A block, or in old scores one message.
ast::Sequence Parser::attributeActions() {
  if (peek().is("{")) return braces();
  ast::Sequence sequence;
  ast::Action action{peek().span};
  ast::Duration delay;
  action.body = peek().is(Token::Kind::variable) ? assignment(closed()) : atomic(delay);
  action.delay = std::move(delay);
  sequence.actions.push_back(std::move(action));
  return sequence;
}

std::vector<ast::Label> Parser::labelList() {
  std::vector<ast::Label> labels;
  expect("{", "and the labels of events");
  while (!accept("}")) {
    labels.push_back(label());
    accept(",");
  }
  return labels;
}

// { pivots }, [ horizon ] or period %% offset
void Parser::target(ast::Attribute& attribute) {
  if (peek().is("{")) {
    attribute.labels = labelList();
  } else if (accept("[")) {
    Expr horizon = enclosed();
    attribute.value = {std::move(horizon), unit()};
    expect("]");
  } else {
    Expr period = closed();
    const Span start = period.span;
    expect("%%");
    attribute.value.amount = node(Kind::tab, start, {}, std::move(period), closed());
  }
}

void Parser::unknownAttribute() {
  const Token& token = peek(Mode::words);
  Suggester suggester(token.text);
  for (const AttributeSyntax& syntax : syntaxes) suggester.consider("@" + std::string(syntax.name));
  throw SyntaxError{token.span, fmt::format("an action has no attribute {}{}", token.text, suggester.hint())};
}

ast::Attribute Parser::labelAttribute(ast::Label label) {
  const Span span = label.span;
  return {"label", span, {}, {std::move(label)}};
}

}  // namespace colla::engine
