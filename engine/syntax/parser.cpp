#include "engine/syntax/parser.hpp"

#include <fmt/format.h>

#include "engine/limits.hpp"

namespace colla::engine {

Parser::Parser(Scanner& scanner, Reporter& reporter, IsKnown isKnown, ast::Score& into)
    : scanner_(scanner), reporter_(reporter), isKnown_(std::move(isKnown)), score_(into) {}

Parser::Nested::Nested(Parser& parser, Context context) : parser_(parser), outer_(parser.context_) {
  if (parser.nesting_ == limits::nesting) {
    parser.reporter_.abandon(parser.scanner_.previous(),
                             fmt::format("nested more than {} deep", limits::nesting));
  }
  ++parser.nesting_;
  parser.context_ = context;
}

Parser::Nested::~Nested() {
  --parser_.nesting_;
  parser_.context_ = outer_;
}

void Parser::score(std::function<void(ast::Event&&)> takeEvent) {
  takeEvent_ = std::move(takeEvent);
  while (!peek(Mode::words).is(Token::Kind::end)) {
    openBraces_ = 0;
    try {
      recovering([this] {
        if (accept("}")) {
          if (excusedBraces_ == 0) throw SyntaxError{scanner_.previous(), "this } closes nothing"};
          --excusedBraces_;
          return;
        }
        if (scoreStatement() || definition()) return;
        item(topLevel());
      });
    } catch (const Unclosed&) {
      excusedBraces_ += std::max(openBraces_, 0);
    }
  }
  finishEvent();
  if (!reporter_.failed()) checkVariableNames();
  score_.files = scanner_.files();
}

ast::Expr Parser::loneExpression() {
  try {
    const Nested nested(*this, {.bracketed = true});
    Expr expr = expression();
    if (!peek().is(Token::Kind::end)) expected("the end of the value");
    return expr;
  } catch (const SyntaxError& error) {
    reporter_.error(error.span, error.text);
  } catch (const Unclosed&) {
    // Reported already.
  }
  return {};
}

Token Parser::take(Mode mode) {
  const Token token = scanner_.take(mode);
  if (token.is("{")) ++openBraces_;
  if (token.is("}")) --openBraces_;
  return token;
}

bool Parser::accept(std::string_view mark) {
  if (!peek().is(mark)) return false;
  take();
  return true;
}

bool Parser::acceptWord(std::string_view keyword, Mode mode) {
  if (!peek(mode).says(keyword)) return false;
  take(mode);
  return true;
}

Token Parser::expect(std::string_view mark, std::string_view purpose) {
  if (!peek().is(mark)) expected(purpose.empty() ? std::string(mark) : fmt::format("{} {}", mark, purpose));
  return take();
}

void Parser::expected(std::string_view what) {
  constexpr std::size_t longest = 40;
  const std::string_view hint = operatorHint();
  const Token& found =
      peek(peek().is(Token::Kind::punctuation) && !isDigit(peek().next) ? Mode::code : Mode::words);
  if (found.is(Token::Kind::end))
    throw SyntaxError{scanner_.previous(), fmt::format("expected {} after this", what)};
  const std::string_view text = found.text.size() > longest ? "this" : found.text;
  if (what.starts_with('{')) ++excusedBraces_;
  // What is missing at the end of a line belongs to that line, not to the next.
  throw SyntaxError{found.startsLine && scanner_.taken() > 0 ? scanner_.previous() : found.span,
                    found.startsLine ? fmt::format("expected {} after this, not {}", what, text)
                                     : fmt::format("expected {}, not {}{}", what, text, hint)};
}

void Parser::expectedOnLine(std::string_view what) {
  if (!peek().startsLine) expected(what);
  throw SyntaxError{scanner_.previous(), fmt::format("expected {} after this, on the same line", what)};
}

bool Parser::atLineEnd() {
  const Token& token = peek(Mode::words);
  return token.startsLine || token.is("}") || token.is("==>") || token.is("+=>");
}

bool Parser::atBlockEnd(Span open) {
  const Token& token = peek(Mode::words);
  if (token.is(Token::Kind::end)) {
    reporter_.error(open, "this { has no closing }");
    throw Unclosed{};
  }
  if (token.startsLine && isEventKeyword(token)) {
    reporter_.error(token.span,
                    fmt::format("{} cannot stand inside a block; the {{ on line {} has no closing }}",
                                token.text, scanner_.lineOf(open)));
    throw Unclosed{};
  }
  return token.is("}");
}

// Reports an error in `parse`, then skips to the next line of the same block.
void Parser::recovering(const std::function<void()>& parse) {
  const int braces = openBraces_;
  const std::size_t start = scanner_.taken();
  try {
    return parse();
  } catch (const SyntaxError& error) {
    const bool besideGap = scanner_.failedAt() > start && scanner_.failedAt() + 1 >= scanner_.taken();
    if (!besideGap) reporter_.error(error.span, error.text);
  }
  if (scanner_.taken() == start) take(Mode::words);
  while (true) {
    const Token& token = peek(Mode::words);
    if (token.is(Token::Kind::end) || (token.startsLine && isEventKeyword(token))) {
      if (braces > 0) throw Unclosed{};  // the skipped text may have held the }
      return;
    }
    if (openBraces_ <= braces && ((token.startsLine && !token.is("{")) || (token.is("}") && braces > 0)))
      return;
    take(Mode::words);
  }
}

Span Parser::since(Span start) const {
  const Span last = scanner_.previous();
  if (last.buffer == start.buffer && last.offset >= start.offset)
    start.length = last.offset + last.length - start.offset;
  return start;
}

ast::Expr Parser::node(Kind kind, Span start, std::string_view text) const {
  return {kind, since(start), std::string(text)};
}

// A chain of operators makes a tree as high as it is long, and trees are walked by recursion.
void Parser::append(Expr& parent, Expr operand) const {
  if (operand.height >= limits::operatorChain) {
    throw SyntaxError{operand.span,
                      fmt::format("more than {} operators follow one another", limits::operatorChain)};
  }
  parent.height = std::max(parent.height, operand.height + 1);
  tallest_ = std::max(tallest_, parent.height);
  parent.operands.push_back(std::move(operand));
}

ast::Expr Parser::constant(Value value, Span span) {
  return {Kind::constant, span, {}, {}, std::move(value)};
}

ast::Expr Parser::literal(const Token& token) {
  if (token.is(Token::Kind::integer)) return constant(Value::integer(token.integer), token.span);
  if (token.is(Token::Kind::real)) return constant(Value::real(token.real), token.span);
  if (token.is(Token::Kind::string)) return constant(Value::string(unquote(token)), token.span);
  if (token.says("true") || token.says("false"))
    return constant(Value::boolean(token.says("true")), token.span);
  if (token.says("<undef>")) return constant({}, token.span);
  return constant(Value::symbol(std::string(token.text)), token.span);
}

// Words, numbers and strings with nothing between them make one label, as macros build them: "h"2"_fade".
ast::Label Parser::label() {
  const auto atPart = [this] {
    const Token& token = peek(Mode::words);
    return token.is(Token::Kind::word) || token.is(Token::Kind::string) || token.isNumber();
  };
  if (!atPart()) expected("a label");
  ast::Label result{{}, peek(Mode::words).span};
  do {
    const Token part = take(Mode::words);
    result.text += part.is(Token::Kind::string) ? unquote(part) : std::string(part.text);
  } while (atPart() && !peek(Mode::words).spaced);
  result.span = since(result.span);
  return result;
}

}  // namespace colla::engine
