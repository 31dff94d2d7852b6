// Operators, calls and the simple operands of expressions.
#include <algorithm>
#include <array>
#include <utility>

#include "engine/syntax/parser.hpp"

namespace colla::engine {
namespace {

struct Infix {
  std::string_view mark;
  int precedence;
};

constexpr int relationPrecedence = 4;
constexpr std::array<Infix, 15> infixes{{{"||", 1},
                                         {"&&", 2},
                                         {"==", 3},
                                         {"=", 3},
                                         {"!=", 3},
                                         {"~", 3},
                                         {"<", relationPrecedence},
                                         {"<=", relationPrecedence},
                                         {">", relationPrecedence},
                                         {">=", relationPrecedence},
                                         {"+", 5},
                                         {"-", 5},
                                         {"*", 6},
                                         {"/", 6},
                                         {"%", 6}}};

}  // namespace

ast::Expr Parser::expression() {
  Expr test = binary(1);
  if (!accept("?")) return test;
  const Span start = test.span;
  Expr whenTrue;
  {
    const Nested nested(*this, {.bracketed = true, .ternary = true});
    whenTrue = expression();
  }
  expect(":", "and the value for a false condition");
  const Nested nested(*this, context_);
  Expr whenFalse = expression();
  return node(Kind::choice, start, {}, Expr{}, std::move(test), std::move(whenTrue), Expr{},
              std::move(whenFalse));
}

// An expression between brackets that the caller reads.
ast::Expr Parser::enclosed() {
  const Nested nested(*this, {.bracketed = true});
  return expression();
}

// One of several expressions that need no commas between them.
ast::Expr Parser::listItem() {
  const Nested nested(*this, {.bracketed = true, .juxtaposed = true});
  return expression();
}

// An expression that nothing after a space can extend.
ast::Expr Parser::closed() {
  const Nested nested(*this, {.juxtaposed = true});
  return unary();
}

// After until or while, where the next action may start on the same line.
ast::Expr Parser::condition() {
  const Nested nested(*this, {.juxtaposed = true});
  return expression();
}

int Parser::precedence(const Token& token) const {
  if (token.says("in")) return context_.bracketed ? relationPrecedence : 0;
  if (!token.is(Token::Kind::punctuation)) return 0;
  const bool isSign = token.is("-") && token.spaced && !isBlank(token.next);
  if (isSign && (context_.juxtaposed || (token.startsLine && !context_.bracketed))) return 0;
  // A receiver such as /synth/gain starts the next action.
  const bool startsWord = (token.is("/") || token.is("~")) && isLetter(token.next);
  if (startsWord && token.startsLine && !context_.bracketed) return 0;
  for (const Infix& infix : infixes) {
    if (infix.mark == token.text) return infix.precedence;
  }
  return 0;
}

ast::Expr Parser::binary(int weakest) {
  Expr left = unary();
  for (int strength = 0; (strength = precedence(peek())) >= weakest;) {
    const Token mark = take();
    const Span start = left.span;
    Expr right = binary(strength + 1);
    if (mark.says("in")) {
      expect("..", "and the upper bound");
      Expr upper = binary(strength + 1);
      left = node(Kind::call, start, {}, node(Kind::definition, mark.span, "@between"), std::move(right),
                  std::move(left), std::move(upper));
    } else if (mark.is("~")) {
      left = node(Kind::call, start, {}, node(Kind::definition, mark.span, "@approx"), std::move(left),
                  std::move(right));
    } else {
      left = node(Kind::binary, start, mark.text, std::move(left), std::move(right));
    }
  }
  return left;
}

ast::Expr Parser::unary() {
  if (!peek().is("-") && !peek().is("!") && !peek().is("+")) return postfix(primary(), context_.juxtaposed);
  const Token mark = take();
  const Nested nested(*this, context_);
  Expr operand = unary();
  if (mark.is("+")) return operand;
  if (mark.is("-") && operand.is(Kind::constant) && operand.constant.isNumber() && !operand.bracketed) {
    const Value& number = operand.constant;
    return constant(
        number.is(Type::real) ? Value::real(-number.asReal()) : Value::integer(-number.asInteger()),
        since(mark.span));
  }
  return node(Kind::negation, mark.span, mark.text, std::move(operand));
}

ast::Expr Parser::postfix(Expr operand, bool glued) {
  while (true) {
    const Token& token = peek();
    // The name of a function takes its arguments even after a space.
    const bool isName = operand.is(Kind::definition) && !operand.bracketed;
    if ((token.startsLine && !context_.bracketed) || (glued && token.spaced && !isName)) return operand;
    if (operand.is(Kind::constant) && operand.constant.isNumber()) return operand;
    if (!token.is("(") && !token.is("[") && !token.is(".")) return operand;
    const Span start = operand.span;
    if (token.is(".")) {
      operand = dotted(std::move(operand));
    } else if (token.is("(")) {
      operand = node(Kind::call, start, {}, std::move(operand));
      arguments(operand);
    } else {
      take();
      operand = node(Kind::index, start, {}, std::move(operand));
      do {
        if (operand.operands.size() > 1) ++operand.height;  // each index applies to the result of the last
        append(operand, enclosed());
      } while (accept(","));
      expect("]");
    }
    operand.span = since(start);
  }
}

ast::Expr Parser::dotted(Expr object) {
  const Span start = object.span;
  expect(".");
  if (peek().is(Token::Kind::variable)) {
    const Token name = take();
    return node(Kind::field, start, name.text, std::move(object));
  }
  if (!peek().is(Token::Kind::word) && !peek().is(Token::Kind::at))
    expected("a $variable or a method after the dot");
  const Token name = take();
  if (event_) event_->needsWholeText = true;
  const bool called = name.next == '(' || (name.nextOnLine == '(' && !context_.juxtaposed);
  const bool isPosition = name.text == "RNOW" && score_.dottedNames.contains(object.text + ".rnow");
  Expr result = node(called || name.is(Token::Kind::at) ? Kind::method : Kind::member, start,
                     isPosition ? "rnow" : name.text, std::move(object));
  if (called) arguments(result);
  return result;
}

void Parser::arguments(Expr& call) {
  expect("(");
  while (!accept(")")) {
    Expr argument = enclosed();
    const Span start = argument.span;
    if ((argument.is(Kind::word) || argument.is(Kind::variable)) && accept(":=")) {
      const std::string name = (argument.is(Kind::word) ? "$" : "") + argument.text;
      argument = node(Kind::named, start, name, enclosed());
    } else if (argument.is(Kind::binary) && argument.text == "=" && argument.operands[0].is(Kind::word)) {
      argument = node(Kind::named, start, "$" + argument.operands[0].text, std::move(argument.operands[1]));
    }
    append(call, std::move(argument));
    if (!accept(",") && !peek().is(")")) expected(", or )");
  }
}

ast::Expr Parser::primary() {
  const Token token = peek();
  if (token.isNumber() || token.is(Token::Kind::string)) return literal(take());
  if (token.is(Token::Kind::variable)) return variable();
  if (token.is(Token::Kind::at)) return node(Kind::definition, take().span, token.text);
  if (token.is(Token::Kind::word)) return wordExpression();
  if (token.is("[")) return tabOrHistory();
  if (token.is("::")) return processExpression();
  if (token.is("\\")) return lambda();
  if (token.is(".")) return dotted({Kind::variable, token.span, "$THISOBJ"});
  if (!accept("(")) expected("a value");
  Expr inner = enclosed();
  expect(")");
  inner.bracketed = true;
  return inner;
}

ast::Expr Parser::variable() {
  if (!peek().is(Token::Kind::variable)) expected("a $variable");
  const Token token = take();
  Expr result = node(Kind::variable, token.span, token.text);
  variables_.try_emplace(result.text, VariableUse{token.span});
  return result;
}

ast::Expr Parser::assignedVariable() {
  Expr result = variable();
  variables_[result.text].assigned = true;
  return result;
}

ast::Expr Parser::wordExpression() {
  if (peek().says("expr") && (peek().nextOnLine == '{' || peek().nextOnLine == '\n'))
    return actionsExpression();
  // `$x :=` with nothing after it must not swallow the next line's event.
  if (peek().startsLine && isEventKeyword(peek())) expected("a value");
  const Token word = take();
  if (word.says("true") || word.says("false") || word.says("<undef>")) return literal(word);
  if (word.text.starts_with("::") || lowercase(word.text).starts_with("obj::")) {
    const std::size_t colons = word.text.find("::");
    return node(Kind::definition, word.span,
                lowercase(word.text.substr(0, colons)) + std::string(word.text.substr(colons)));
  }
  if (spells(word.text.substr(0, 9), "pattern::")) {
    if (event_) event_->needsWholeText = true;
    return node(Kind::word, word.span, "pattern::" + std::string(word.text.substr(9)));
  }
  if (word.says("tab") && peek().is("[")) return tabOrHistory();
  if (word.says("map") && peek().is("{")) return mapLiteral(Kind::map, word.span);
  if (word.says("imap") && peek().is("{")) return mapLiteral(Kind::imap, word.span);
  if (word.says("nim") && peek().is("{")) return nimLiteral(word.span);
  if (word.says("if")) return ifExpression(word.span);
  if (word.says("switch")) return switchExpression(word.span);
  if (const std::string name(word.text); parameterNames_.contains(name))
    return node(Kind::variable, word.span, "$" + name);
  checkWord(word);
  return node(Kind::word, word.span, word.text);
}

// `:: $p (arguments)`, where the process is computed.
ast::Expr Parser::processExpression() {
  const Span start = take().span;
  const Nested nested(*this, context_);
  Expr callee = primary();
  if (callee.is(Kind::word)) callee = node(Kind::definition, callee.span, "::" + callee.text);
  while (accept("[")) {
    Expr index = enclosed();
    expect("]");
    callee = node(Kind::index, start, {}, std::move(callee), std::move(index));
  }
  Expr call = node(Kind::call, start, {}, std::move(callee));
  arguments(call);
  call.span = since(start);
  return call;
}

// \$x, $y . (body)
ast::Expr Parser::lambda() {
  Expr result = node(Kind::lambda, take().span, {}, Expr{});
  while (peek().is(Token::Kind::variable)) {
    const Expr name = assignedVariable();
    result.operands.push_back(node(Kind::declaration, name.span, name.text, Expr{}));
    accept(",");
  }
  expect(".", "and the function's body in brackets");
  const Span open = expect("(", "and the function's body").span;
  const Nested nested(*this, {});
  Expr body = node(Kind::block, open);
  statements(body, open);
  expect(")");
  result.height = body.height + 1;
  result.operands[0] = std::move(body);
  result.span = since(result.span);
  return result;
}

// EXPR { actions }, or in old scores expr{ arithmetic }.
ast::Expr Parser::actionsExpression() {
  const Span start = take().span;
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  // However this ends, the block around must still know of all that it holds.
  struct Measure {
    ~Measure() { tallest = std::max(tallest, outer); }
    int& tallest;
    int outer;
  } const measure{tallest_, std::exchange(tallest_, 0)};
  Expr lead;
  if (startsExpression() && !peek().is(Token::Kind::string) && !peek().is("{") && !peek().says("if") &&
      !peek().says("switch") && !peek().says("@local")) {
    lead = expression();
    if (accept("}")) {
      lead.bracketed = true;
      return lead;
    }
  }
  Expr result = node(Kind::actions, start);
  result.sequence = std::make_shared<ast::Sequence>();
  if (lead) item(*result.sequence, std::move(lead));
  sequenceUntilClose(*result.sequence, open);
  // The expressions of its actions are below it in the tree, though they are not its operands.
  result.height = tallest_ + 1;
  return result;
}

}  // namespace colla::engine
