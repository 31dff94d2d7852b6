// Extended expressions: the bodies of functions. Also the declarations that actions share with them.
#include <fmt/format.h>

#include "engine/limits.hpp"
#include "engine/syntax/parser.hpp"

namespace colla::engine {

ast::Expr Parser::block() {
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  Expr result = node(Kind::block, open);
  statements(result, open);
  expect("}");
  return result;
}

void Parser::statements(Expr& block, Span open) {
  while (!atBlockEnd(open) && !peek().is(")") && !peek(Mode::words).says("case")) {
    recovering([&] {
      std::vector<Expr> items;
      if (acceptWord("@local")) {
        declarations(items);
      } else {
        items.push_back(statement());
      }
      for (Expr& item : items) append(block, std::move(item));
    });
  }
}

// Whether what comes next is a value, where it could also be a receiver or a keyword.
bool Parser::startsExpression() {
  const Token whole = peek(Mode::words);
  const Token token = peek();
  if (token.is(Token::Kind::at)) return !token.says("@command") && !token.says("@assert");
  if (token.isNumber())
    return !isLetter(token.next) &&
           !(token.next == '-' &&
             whole.text.find_first_not_of("0123456789.-+*/%e") != std::string_view::npos);
  if (!token.is(Token::Kind::word)) return true;
  if (token.text.starts_with("::") || lowercase(token.text).starts_with("obj::")) return true;
  if (whole.text == token.text) {
    for (const std::string_view keyword : {"true", "false", "<undef>", "if", "switch"}) {
      if (token.says(keyword)) return true;
    }
    if (token.says("tab")) return token.nextOnLine == '[';
    if (token.says("map") || token.says("imap") || token.says("nim") || token.says("expr")) {
      return token.nextOnLine == '{' || token.nextOnLine == '\n';
    }
  }
  const std::string name(token.text);
  if (token.next == '(') return definedNames_.contains("@" + name) || isKnown_("@" + name);
  return parameterNames_.contains(name) || isKnown_("$" + name);
}

ast::Expr Parser::statement() {
  const Token first = peek(Mode::words);
  if (acceptWord("return", Mode::words)) return node(Kind::result, first.span, {}, expression());
  if (acceptWord("if", Mode::words)) return ifExpression(first.span);
  if (acceptWord("switch", Mode::words)) return switchExpression(first.span);
  if (acceptWord("loop", Mode::words)) return loopExpression(first.span);
  if (acceptWord("forall", Mode::words) || acceptWord("parfor", Mode::words)) {
    std::vector<Expr> variables = forallVariables();
    Expr set = iterationSet();
    Expr result = node(Kind::forall, first.span, {}, block(), std::move(set));
    for (Expr& declared : variables) append(result, std::move(declared));
    return result;
  }
  if (first.says("group") || first.says("whenever") || first.says("curve")) {
    throw SyntaxError{first.span,
                      fmt::format("a function takes no time; to launch a {} from it, write EXPR {{ ... }}",
                                  lowercase(first.text))};
  }
  if (first.is("{")) return block();
  if (std::optional<Expr> action = keywordAction(nullptr)) return std::move(*action);
  if (!startsExpression()) {
    take(Mode::words);
    checkReceiver(first);
    return message(literal(first));
  }

  Expr value = expression();
  if (atAssignment()) return assignment(std::move(value));
  checkStatement(value);
  const bool isReceiver = value.is(Kind::constant) && value.constant.is(Type::string) && !value.bracketed;
  return isReceiver && atArgument() && !peek().says("case") ? message(std::move(value)) : std::move(value);
}

ast::Expr Parser::ifExpression(Span start) {
  Expr result = node(Kind::choice, start, {}, Expr{});
  do {
    append(result, closed());
    append(result, block());
    if (!acceptWord("else")) return result;
  } while (acceptWord("if"));
  append(result, {});
  append(result, block());
  return result;
}

ast::Expr Parser::switchExpression(Span start) {
  Expr result = node(Kind::choice, start, {}, peek().is("{") ? Expr{} : closed());
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  while (!atBlockEnd(open)) {
    if (!acceptWord("case")) expected("\"case\"");
    append(result, guard());
    Expr body = node(Kind::block, scanner_.previous());
    statements(body, open);
    append(result, std::move(body));
  }
  take();
  return result;
}

ast::Expr Parser::guard() {
  const Nested nested(*this, {.bracketed = true, .ternary = true});
  Expr test = expression();
  expect(":", "after the case");
  return test;
}

ast::Expr Parser::loopExpression(Span start) {
  if (!peek().is("{")) throw SyntaxError{start, "a loop in a function has no label and no period"};
  Expr body = block();
  const Token clause = peek();
  if (acceptWord("until") || acceptWord("while")) {
    return node(Kind::loop, start, lowercase(clause.text), std::move(body), condition());
  }
  if (!acceptWord("during"))
    throw SyntaxError{start, "a loop in a function needs until, while or during [n#]"};
  expect("[");
  Expr count = enclosed();
  expect("#", "(a loop in a function counts turns, not time)");
  expect("]");
  return node(Kind::loop, start, "during", std::move(body), std::move(count));
}

// $x, or 8:$x to keep a history, with perhaps a first value.
ast::Expr Parser::declaration() {
  Value historyLength;
  if (peek().is(Token::Kind::integer)) {
    const Token length = take();
    if (std::cmp_greater(length.integer, limits::historyLength)) {
      throw SyntaxError{length.span, fmt::format("a history holds at most {} values", limits::historyLength)};
    }
    historyLength = Value::integer(length.integer);
    expect(":", "and a $variable");
  }
  Expr result = assignedVariable();
  while (peek().is(".") && !peek().spaced && isLetter(peek().next)) {
    take();
    result.text += "." + std::string(take().text);
    score_.dottedNames.insert(result.text);
  }
  result.kind = Kind::declaration;
  result.constant = historyLength;
  append(result, accept(":=") || accept("=") ? expression() : Expr{});
  return result;
}

void Parser::declarations(std::vector<Expr>& into) {
  do {
    into.push_back(declaration());
  } while (accept(","));
  // Read as a delay, a last variable would silently be global.
  const Token& next = peek();
  if (next.is(Token::Kind::variable) && !next.startsLine &&
      std::string_view("\n,;/").find(next.nextOnLine) != std::string_view::npos) {
    throw SyntaxError{next.span, "expected a comma between the variables"};
  }
}

// `$x in` or `$key, $value in`
std::vector<ast::Expr> Parser::forallVariables() {
  std::vector<Expr> variables;
  declarations(variables);
  if (variables.size() > 2)
    throw SyntaxError{variables[2].span, "forall takes one variable, or two for a map"};
  if (!acceptWord("in")) expected("\"in\" and what to go through");
  return variables;
}

}  // namespace colla::engine
