#include "engine/syntax/macros.hpp"

#include <fmt/format.h>

#include "engine/limits.hpp"
#include "engine/syntax/lexer.hpp"

namespace colla::engine {
namespace {

std::size_t wordLength(std::string_view text) {
  std::size_t length = text.starts_with('$') || text.starts_with('@') ? 1 : 0;
  while (length < text.size() && isNamePart(text[length])) ++length;
  return length;
}

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

// The text between the commas of a call, up to its closing bracket, without comments.
std::vector<std::string> readArguments(Cursor& cursor, Span call) {
  std::vector<std::string> arguments(1);
  for (int depth = 0; cursor.at < cursor.text.size();) {
    if (const std::size_t comment = commentLength(cursor.rest())) {
      cursor.at += comment;
      continue;
    }
    const char c = cursor.peek();
    const std::string_view next =
        cursor.rest().substr(0, std::max<std::size_t>(stringLength(cursor.rest()), 1));
    cursor.at += next.size();
    if (c == '(' || c == '[' || c == '{') ++depth;
    if ((c == ')' || c == ']' || c == '}') && --depth < 0) {
      if (c != ')') break;
      for (std::string& argument : arguments) argument = trimmed(argument);
      return arguments;
    }
    if (c == ',' && depth == 0) {
      arguments.emplace_back();
    } else {
      arguments.back() += next;
    }
  }
  throw SyntaxError{call, "the arguments of this macro call have no closing )"};
}

}  // namespace

void Cursor::skipBlanksAndComments() {
  while (at < text.size()) {
    const std::size_t length = isBlank(peek()) ? 1 : commentLength(rest());
    if (length == 0) return;
    at += length;
  }
}

bool Cursor::accept(char mark) {
  skipBlanksAndComments();
  if (peek() != mark) return false;
  ++at;
  return true;
}

Macro::Macro(std::string name, Cursor& cursor) : name_(std::move(name)) {
  if (cursor.accept('(')) readParameters(cursor);
  if (!cursor.accept('{')) throw SyntaxError{cursor.span(1), "expected the { of the macro's body"};
  readBody(cursor);
  trimBody();
}

void Macro::readParameters(Cursor& cursor) {
  while (!cursor.accept(')')) {
    const std::size_t length = wordLength(cursor.rest());
    if (length == 0) throw SyntaxError{cursor.span(1), "expected a parameter such as $x, or )"};
    parameters_.push_back(cursor.rest().substr(0, length));
    cursor.at += length;
    cursor.accept(',');
  }
}

// The parameter, string, word or character at the cursor.
Macro::Part Macro::partAt(const Cursor& cursor) const {
  const std::string_view rest = cursor.rest();
  const std::string_view word =
      rest.substr(0, std::max({stringLength(rest), wordLength(rest), std::size_t{1}}));
  // Inside a name, as in h$NUM_p, there can be no variable, so the longest parameter that fits is meant.
  const bool insideName = word[0] == '$' && isNamePart(cursor.text[cursor.at - 1]);
  Part part{word};
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    const std::string_view parameter = parameters_[i];
    const bool fits = word == parameter || (insideName && word.starts_with(parameter));
    if (fits && (part.parameter < 0 || parameter.size() > part.text.size())) {
      part = {rest.substr(0, parameter.size()), static_cast<int>(i)};
    }
  }
  part.origin = cursor.span(part.text.size());
  return part;
}

void Macro::readBody(Cursor& cursor) {
  const Span open{cursor.buffer, static_cast<std::uint32_t>(cursor.at - 1), 1};
  for (int depth = 0; cursor.at < cursor.text.size();) {
    if (const std::size_t comment = commentLength(cursor.rest())) {
      cursor.at += comment;
      continue;
    }
    const Part part = partAt(cursor);
    cursor.at += part.text.size();
    if (part.text == "{") ++depth;
    if (part.text == "}" && --depth < 0) return;
    Part* last = body_.empty() ? nullptr : &body_.back();
    if (last && last->parameter < 0 && part.parameter < 0 && last->text.end() == part.text.begin()) {
      last->text = {last->text.begin(), part.text.end()};
      last->origin.length = last->text.size();
    } else {
      body_.push_back(part);
    }
  }
  throw SyntaxError{open, fmt::format("the body of the macro {} has no closing }}", name_)};
}

void Macro::trimBody() {
  for (Part& part : body_) {
    for (; !part.text.empty() && isBlank(part.text.front()); ++part.origin.offset, --part.origin.length) {
      part.text.remove_prefix(1);
    }
    if (!part.text.empty()) break;
  }
  for (; !body_.empty(); body_.pop_back()) {
    std::string_view& text = body_.back().text;
    while (!text.empty() && isBlank(text.back())) text.remove_suffix(1);
    if (!text.empty()) break;
  }
}

std::uint32_t Macro::expand(Cursor& cursor, Span call, Sources& sources) const {
  std::vector<std::string> arguments;
  if (parameters_.empty()) {
    Cursor ahead = cursor;
    if (ahead.peek() == '(' && ahead.accept('(') && ahead.accept(')')) cursor = ahead;
  } else if (Cursor ahead = cursor; ahead.accept('(')) {
    // After an error, reading goes on at the end of the line or of the block.
    cursor.at = std::min(cursor.text.find_first_of("\n}", cursor.at), cursor.text.size());
    arguments = readArguments(ahead, call);
    cursor = ahead;
  }
  if (arguments.size() != parameters_.size()) {
    throw SyntaxError{call, fmt::format("the macro {} takes {} argument{}, not {}", name_, parameters_.size(),
                                        parameters_.size() == 1 ? "" : "s", arguments.size())};
  }

  std::string text;
  std::vector<Sources::Piece> pieces;
  pieces.reserve(body_.size());
  for (const Part& part : body_) {
    if (text.size() > limits::expandedBytes) break;  // the scanner refuses it
    pieces.push_back({static_cast<std::uint32_t>(text.size()), part.origin, part.parameter >= 0});
    text += part.parameter < 0 ? part.text : arguments[part.parameter];
  }
  return sources.addExpansion(name_, std::move(text), std::move(pieces), call);
}

}  // namespace colla::engine
