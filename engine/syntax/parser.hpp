// Reads tokens into a syntax tree. Each part of the grammar has a parse_*.cpp file.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/syntax/ast.hpp"
#include "engine/syntax/scanner.hpp"

namespace colla::engine {

class Parser {
 public:
  // Old scores call functions and read system variables without their @ or $, and only knowing
  // the name tells that from a message.
  using IsKnown = std::function<bool(const std::string& name)>;

  Parser(Scanner& scanner, Reporter& reporter, IsKnown isKnown, ast::Score& into);

  // Both report errors and read on. They throw only Abandon.
  void score(std::function<void(ast::Event&&)> takeEvent);
  ast::Expr loneExpression();

 private:
  using Expr = ast::Expr;
  using Kind = ast::Expr::Kind;

  // What ends an expression where the parser stands.
  struct Context {
    bool bracketed = false;   // a new line does not
    bool juxtaposed = false;  // a space before a bracket or a sign does: the items of { 1 -1 (2) }
    bool ternary = false;     // a colon does
  };

  // Holds a context, and counts a level of nesting, until it goes out of scope.
  class Nested {
   public:
    Nested(Parser& parser, Context context);
    ~Nested();
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;

   private:
    Parser& parser_;
    Context outer_;
  };

  // An event or the end of the text was met inside a block. It has been reported.
  struct Unclosed {};

  // parser.cpp: tokens and errors
  const Token& peek(Mode mode = Mode::code) { return scanner_.peek(mode); }
  Token take(Mode mode = Mode::code);
  bool accept(std::string_view mark);
  bool acceptWord(std::string_view keyword, Mode mode = Mode::code);
  Token expect(std::string_view mark, std::string_view purpose = {});
  [[noreturn]] void expected(std::string_view what);
  [[noreturn]] void expectedOnLine(std::string_view what);
  bool atLineEnd();
  bool atBlockEnd(Span open);
  void recovering(const std::function<void()>& parse);
  Span since(Span start) const;
  Expr node(Kind kind, Span start, std::string_view text = {}) const;
  template <typename... Operands>
  Expr node(Kind kind, Span start, std::string_view text, Operands... operands) const {
    Expr expr = node(kind, start, text);
    expr.operands.reserve(sizeof...(operands));
    (append(expr, std::move(operands)), ...);
    return expr;
  }
  void append(Expr& parent, Expr operand) const;
  static Expr constant(Value value, Span span);
  static Expr literal(const Token& token);
  ast::Label label();

  // parse_expressions.cpp
  Expr expression();
  Expr enclosed();
  Expr listItem();
  Expr closed();
  Expr condition();
  Expr binary(int weakest);
  int precedence(const Token& token) const;
  Expr unary();
  Expr postfix(Expr operand, bool glued);
  Expr dotted(Expr object);
  void arguments(Expr& call);
  Expr primary();
  Expr wordExpression();
  Expr processExpression();
  Expr lambda();
  Expr actionsExpression();
  Expr variable();
  Expr assignedVariable();

  // parse_data.cpp
  Expr tabOrHistory();
  Expr comprehension(Expr output, Span start);
  Expr iterationSet();
  Expr mapLiteral(Kind kind, Span start);
  Expr nimLiteral(Span start);

  // parse_statements.cpp
  Expr block();
  void statements(Expr& block, Span open);
  Expr statement();
  bool startsExpression();
  Expr ifExpression(Span start);
  Expr switchExpression(Span start);
  Expr guard();
  Expr loopExpression(Span start);
  Expr declaration();
  void declarations(std::vector<Expr>& into);
  std::vector<Expr> forallVariables();

  // parse_atomic.cpp
  std::optional<Expr> keywordAction(ast::Duration* delay);
  bool atAssignment();
  Expr assignment(Expr target);
  Expr message(Expr receiver);
  bool atArgument();
  Expr argument();
  bool remark(Expr& list);
  Expr abortAction(Span start, ast::Duration* delay);
  Expr oscSend(Span start);
  Expr oscReceive(Span start);
  Expr addressPart();

  // parse_actions.cpp
  ast::Sequence braces();
  void sequenceUntilClose(ast::Sequence& sequence, Span open);
  void item(ast::Sequence& sequence, Expr lead = {});
  Expr atomic(ast::Duration& innerDelay);
  bool leadingPart(ast::Sequence& sequence, ast::Action& action, Expr lead);
  void setDelay(ast::Sequence& sequence, ast::Action& action, ast::Duration delay);
  bool atDuration();
  ast::Duration duration();
  Unit unit();
  bool compound(ast::Action& action, ast::Duration& delay);
  std::vector<ast::Duration> head(ast::Action& action);
  void groupOrLoop(ast::Action& action, const Token& keyword, ast::Duration& delay);
  ast::Whenever whenever(ast::Action& action);
  ast::Switch ifAction(ast::Action& action);
  ast::Switch switchAction(ast::Action& action);
  void endClauses(ast::Action& action);

  // parse_attributes.cpp
  bool atAttribute(bool inHead);
  void attributes(std::vector<ast::Attribute>& into, bool inHead);
  ast::Sequence attributeActions();
  std::vector<ast::Label> labelList();
  void target(ast::Attribute& attribute);
  [[noreturn]] void unknownAttribute();
  static ast::Attribute labelAttribute(ast::Label label);

  // parse_curves.cpp
  ast::Curve curve(ast::Action& action);
  ast::Curve oldCurve(ast::Action& action, ast::Duration& delay);
  ast::Curve simplifiedCurve(ast::Action& action, std::vector<Expr> message);
  ast::Curve::Track curveTrack();
  std::vector<ast::Curve::Breakpoint> breakpoints();
  Expr easing();

  // parse_events.cpp
  static bool isEventKeyword(const Token& token);
  bool scoreStatement();
  void event();
  void finishEvent();
  ast::Sequence& topLevel() { return event_ ? event_->actions : score_.opening; }
  void pitchGroups(Event& event);
  void pitchWord(const Token& word, Event& event, bool intoLastGroup);
  ast::Duration eventDuration();
  void eventAttributes(ast::Event& event);
  void jumpTargets(ast::Event& event);

  // parse_definitions.cpp
  static bool isDeclarationKeyword(const Token& token);
  bool declarationItem(ast::Sequence& sequence);
  bool definition();
  std::string definedName(std::string_view prefix);
  std::vector<Expr> parameters();
  ast::Function function();
  ast::Process process();
  ast::Object object();
  void objectClause(ast::Object& object);
  ast::Track track();
  void tempoVariables(ast::Sequence& sequence);

  // parse_patterns.cpp
  ast::Pattern pattern();
  void patternItem(ast::Pattern& pattern);
  void noteStep(ast::Pattern::Step& step);
  void stepClauses(ast::Pattern::Step& step);
  Expr patternPitch();
  ast::Duration patternSpan();

  // parse_scenarios.cpp
  ast::Process scenario();
  void boxBody(ast::Box& box);
  void boxItem(ast::Box& box);
  ast::Box innerBox();
  Expr boxSetting();
  ast::Label pointName();
  ast::Label pointPath();
  bool atRelation();
  ast::Box::Window window();

  // mistakes.cpp: text that could be read, but hardly as it was meant
  void checkReceiver(const Token& receiver);
  void checkArgument(const Token& word);
  void checkAfterArgument();
  void checkAfterMessage(const Token& receiver);
  void checkAfterValue(const Expr& value, bool startedLine);
  void checkStatement(const Expr& statement);
  void checkWord(const Token& word);
  void checkVariableNames();
  std::string_view operatorHint();

  Scanner& scanner_;
  Reporter& reporter_;
  IsKnown isKnown_;
  ast::Score& score_;
  std::function<void(ast::Event&&)> takeEvent_;
  std::optional<ast::Event> event_;  // the one whose actions are being read
  std::size_t eventCount_ = 0;
  std::vector<std::string> labels_;

  Context context_;
  int nesting_ = 0;
  mutable int tallest_ = 0;  // the greatest height of an expression in the innermost EXPR block
  int openBraces_ = 0;
  bool takesSpeed_ = false;             // in the head of a scenario
  int excusedBraces_ = 0;               // stray closing ones that an error already reported explains
  std::set<std::string> definedNames_;  // so far, with their prefixes
  struct VariableUse {
    Span first;
    bool assigned = false;
  };
  std::unordered_map<std::string, VariableUse> variables_;
  std::set<std::string> parameterNames_;  // of the function being read

  // Score statements in force.
  bool infersTempo_ = true;
  bool pizzicato_ = false;
  bool groupsAreTight_ = false;
};

}  // namespace colla::engine
