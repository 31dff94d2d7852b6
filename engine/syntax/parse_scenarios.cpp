// @scenario_def. Its words are keywords only directly inside a scenario or a box.
#include <fmt/format.h>

#include "engine/syntax/parser.hpp"

namespace colla::engine {

ast::Process Parser::scenario() {
  ast::Process result{.span = peek().span};
  result.name = definedName("::");
  definedNames_.insert(result.name);
  result.parameters = parameters();
  result.scenario = std::make_shared<ast::Box>();
  takesSpeed_ = true;
  attributes(result.attributes, true);
  takesSpeed_ = false;
  if (acceptWord("@speed")) result.scenario->speed = boxSetting();
  attributes(result.attributes, true);
  boxBody(*result.scenario);
  result.body.locals = std::exchange(result.scenario->locals, {});
  return result;
}

void Parser::boxBody(ast::Box& box) {
  const Span open = expect("{").span;
  const Nested nested(*this, {});
  while (!atBlockEnd(open)) recovering([&] { boxItem(box); });
  take();
  box.locals = std::exchange(box.body.locals, {});
}

void Parser::boxItem(ast::Box& box) {
  if (atRelation()) {
    ast::Box::Relation relation{pointPath()};
    expect("->");
    relation.to = pointPath();
    if (peek().is("[") && !peek().startsLine) relation.window = window();
    relation.span = since(relation.from.span);
    box.relations.push_back(std::move(relation));
  } else if (acceptWord("box", Mode::words)) {
    box.boxes.push_back(innerBox());
    box.order.push_back(true);
  } else if (acceptWord("point", Mode::words)) {
    ast::Box::Point point{pointName()};
    if (peek().is("{")) point.body = braces();
    box.points.push_back(std::move(point));
    box.order.push_back(false);
  } else if (acceptWord("trigger", Mode::words)) {
    ast::Box::Trigger trigger{pointPath()};
    if (!atLineEnd()) {
      expect("(", "and the trigger's condition");
      trigger.condition = enclosed();
      expect(")");
      trigger.immediate = acceptWord("@immediate");
    }
    box.triggers.push_back(std::move(trigger));
  } else if (acceptWord("choice", Mode::words)) {
    std::vector<ast::Label> points{pointPath()};
    expect(",", "and another point");
    do {
      points.push_back(pointPath());
    } while (accept(","));
    box.choices.push_back(std::move(points));
  } else if (peek(Mode::words).says("ending")) {
    throw SyntaxError{peek().span, "\"ending\" goes just after the } of a box"};
  } else {
    item(box.body);
  }
}

ast::Box Parser::innerBox() {
  ast::Box box{pointName()};
  if (!peek().is("[")) expected("the box's length, as in [2s] or [2s .. 10s]");
  box.length = window();
  while (peek().is(Token::Kind::at)) {
    if (acceptWord("@speed")) {
      box.speed = boxSetting();
    } else if (acceptWord("@ready")) {
      box.ready = boxSetting();
    } else if (acceptWord("@rigid")) {
      box.rigid = true;
    } else {
      throw SyntaxError{peek().span,
                        fmt::format("a box takes @speed, @rigid and @ready, not {}", peek().text)};
    }
  }
  boxBody(box);
  if (!atRelation() && acceptWord("ending", Mode::words)) box.ending = braces();
  return box;
}

ast::Expr Parser::boxSetting() {
  if (!accept(":=")) accept("=");
  const Nested nested(*this, {});
  return expression();
}

ast::Label Parser::pointName() {
  if (!peek().is(Token::Kind::word)) expected("a name of letters, digits and _");
  const Token name = take();
  return {std::string(name.text), name.span};
}

ast::Label Parser::pointPath() {
  ast::Label path = pointName();
  while (!peek().spaced && accept(".")) path.text += "." + pointName().text;
  path.span = since(path.span);
  return path;
}

bool Parser::atRelation() {
  const std::string_view line = scanner_.ahead();
  std::size_t at = 0;
  while (at < line.size() && (isNamePart(line[at]) || line[at] == '.')) ++at;
  while (at < line.size() && isBlank(line[at])) ++at;
  return line.substr(at).starts_with("->") && isLetter(line[0]);
}

ast::Box::Window Parser::window() {
  expect("[");
  if (peek().says("inf")) throw SyntaxError{peek().span, "only a maximum may be inf, as in [0s .. inf]"};
  ast::Box::Window result{{enclosed(), unit()}};
  result.exact = !accept("..");
  if (!result.exact && !acceptWord("inf")) result.max = {enclosed(), unit()};
  expect("]");
  return result;
}

}  // namespace colla::engine
