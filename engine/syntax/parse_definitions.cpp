// Functions, processes, objects, tracks, and the declarations of variables.
#include <fmt/format.h>

#include "engine/syntax/parser.hpp"

namespace colla::engine {

bool Parser::isDeclarationKeyword(const Token& token) {
  if (!token.is(Token::Kind::at)) return false;
  if (token.says("@local") || token.says("@global") || token.says("@persistent")) {
    return token.startsLine || token.nextOnLine == '$';
  }
  return token.says("@fun_def") || token.says("@proc_def") || token.says("@obj_def") ||
         token.says("@track_def") || token.says("@eval_when_load") || token.says("@transpose") ||
         token.says("@tempovar") || token.says("@pattern_def") || token.says("@pattern") ||
         token.says("@scenario_def");
}

bool Parser::declarationItem(ast::Sequence& sequence) {
  const Token keyword = peek(Mode::words);
  if (!keyword.is(Token::Kind::at)) return false;
  if (acceptWord("@tempovar")) {
    tempoVariables(sequence);
    return true;
  }
  const bool isLocal = acceptWord("@local");
  bool persists = !isLocal && acceptWord("@persistent");
  const bool isGlobal = !isLocal && acceptWord("@global");
  persists |= isGlobal && acceptWord("@persistent");
  if (!isLocal && !isGlobal && !persists) {
    if (!isDeclarationKeyword(keyword)) return false;
    reporter_.error(keyword.span,
                    fmt::format("{} cannot stand inside a block; is a }} missing above?", keyword.text));
    throw Unclosed{};
  }

  std::vector<Expr> declared;
  declarations(declared);
  for (Expr& name : declared) {
    // A first value is an assignment where the declaration stands, or at load if it is to last from run to
    // run.
    if (Expr& value = name.operands[0]) {
      ast::Action action{name.span};
      action.body = node(Kind::assignment, name.span, ":=", Expr{Kind::variable, name.span, name.text},
                         std::exchange(value, {}));
      (persists ? score_.onLoad.emplace_back() : sequence).actions.push_back(std::move(action));
    }
    (isLocal ? sequence.locals : persists ? score_.persistent : score_.globals).push_back(std::move(name));
  }
  return true;
}

// $v(tempo, period), ...
void Parser::tempoVariables(ast::Sequence& sequence) {
  do {
    const Expr name = assignedVariable();
    const bool isFirst = !score_.dottedNames.contains(name.text + ".rnow");
    for (const char* field : {".tempo", ".frequency", ".position", ".rnow"})
      score_.dottedNames.insert(name.text + field);
    expect("(", "and the variable's tempo and period");
    Expr tempo = enclosed();
    expect(",", "and the variable's period");
    Expr period = enclosed();
    expect(")");
    const auto isPositive = [](const Expr& expr) {
      return expr.constant.isNumber() && expr.constant.asNumber() > 0;
    };
    const bool isFixed = isPositive(tempo) && isPositive(period);
    sequence.actions.push_back(
        {.span = name.span,
         .body = node(Kind::tempoVariable, name.span, name.text, std::move(tempo), std::move(period))});
    // A run that begins with goto does not pass the declaration.
    if (isFirst && isFixed) score_.onLoad.push_back({{}, {sequence.actions.back()}});
  } while (accept(","));
}

bool Parser::definition() {
  const Token keyword = peek(Mode::words);
  if (!keyword.is(Token::Kind::at)) return false;
  if (acceptWord("@eval_when_load")) {
    score_.onLoad.push_back(braces());
    return true;
  }
  ast::Definition definition{{}, eventCount_, topLevel().actions.size()};
  if (acceptWord("@fun_def")) {
    definition.body = function();
  } else if (acceptWord("@proc_def")) {
    definition.body = process();
  } else if (acceptWord("@obj_def")) {
    definition.body = object();
  } else if (acceptWord("@track_def")) {
    definition.body = track();
  } else if (acceptWord("@pattern_def") || acceptWord("@pattern")) {
    definition.body = pattern();
  } else if (acceptWord("@scenario_def")) {
    definition.body = scenario();
  } else {
    return false;
  }
  score_.definitions.push_back(std::move(definition));
  if (event_) event_->needsWholeText = true;
  return true;
}

// The name after a defining keyword, with its prefix whether or not that was written.
std::string Parser::definedName(std::string_view prefix) {
  if (prefix == "::") accept("::");
  if (!peek().is(Token::Kind::word) && !peek().is(Token::Kind::at)) expected("a name");
  const std::string_view written = take().text;
  const bool hasPrefix = spells(written.substr(0, prefix.size()), prefix);
  return std::string(prefix) + std::string(written.substr(hasPrefix                  ? prefix.size()
                                                          : written.starts_with('@') ? 1
                                                                                     : 0));
}

std::vector<ast::Expr> Parser::parameters() {
  std::vector<Expr> result;
  parameterNames_.clear();
  if (!accept("(")) return result;
  const Nested nested(*this, {.bracketed = true});
  while (!accept(")")) {
    if (peek().is(Token::Kind::word)) {  // old scores leave out the $
      const Token name = take();
      parameterNames_.emplace(name.text);
      result.push_back(node(Kind::declaration, name.span, "$" + std::string(name.text),
                            accept("=") ? expression() : Expr{}));
    } else {
      result.push_back(declaration());
    }
    if (!accept(",") && !peek().is(")")) expected(", or )");
  }
  return result;
}

ast::Function Parser::function() {
  ast::Function result{.span = peek().span};
  result.name = definedName("@");
  definedNames_.insert(result.name);
  result.parameters = parameters();
  result.body = block();
  parameterNames_.clear();
  return result;
}

ast::Process Parser::process() {
  ast::Process result{.span = peek().span};
  result.name = definedName("::");
  definedNames_.insert(result.name);
  result.parameters = parameters();
  attributes(result.attributes, true);
  result.body = braces();
  return result;
}

ast::Object Parser::object() {
  ast::Object result{{.span = peek().span}};
  result.process.name = definedName("obj::");
  result.process.parameters = parameters();
  attributes(result.process.attributes, true);
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  while (!atBlockEnd(open)) recovering([&] { objectClause(result); });
  take();
  return result;
}

void Parser::objectClause(ast::Object& object) {
  const Token keyword = peek();
  ast::Sequence& life = object.process.body;
  if (keyword.says("@local") || keyword.says("@global")) {
    declarationItem(life);
  } else if (acceptWord("@method_def") || acceptWord("@fun_def")) {
    object.methods.push_back(function());
  } else if (acceptWord("@broadcast")) {
    object.broadcasts.push_back(function());
  } else if (acceptWord("@proc_def")) {
    object.routines.push_back(process());
  } else if (acceptWord("@abort")) {
    accept(":=");
    object.process.attributes.push_back({"abort", keyword.span, {}, {}, braces()});
  } else {
    ast::Action action{keyword.span};
    if (acceptWord("@init")) {
      attributes(action.attributes, true);
      action.body = ast::Group{braces()};
    } else if (acceptWord("@whenever")) {
      action.body = whenever(action);
    } else if (acceptWord("@react")) {
      ast::Whenever reaction{closed(), {}};
      attributes(action.attributes, true);
      reaction.body.actions.push_back({.span = keyword.span, .body = block()});
      action.body = std::move(reaction);
    } else {
      throw SyntaxError{
          keyword.span,
          "expected @local, @init, @method_def, @proc_def, @broadcast, @whenever, @react or @abort"};
    }
    endClauses(action);
    life.actions.push_back(std::move(action));
  }
}

ast::Track Parser::track() {
  ast::Track result{{{}, peek().span}, {}};
  result.name.text = definedName("track::");
  const Span open = expect("{").span;
  while (!atBlockEnd(open)) {
    const bool isPattern = peek().is(Token::Kind::string);
    result.members.push_back({label(), isPattern});
    accept(",");
  }
  take();
  return result;
}

}  // namespace colla::engine
