#include "engine/functions/saved_text.hpp"

#include <algorithm>

#include "engine/value/fault.hpp"

namespace colla::engine::functions {
namespace {

constexpr std::string_view blanks = " \t\r\n";

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool isNameCharacter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

// The position after the string whose quote is at `at`.
std::size_t pastString(std::string_view text, std::size_t at) {
  for (++at; at < text.size() && text[at] != '"';) at += text[at] == '\\' ? 2 : 1;
  return std::min(at + 1, text.size());
}

// The position after the comment that starts at `at`, or `at` itself.
std::size_t pastComment(std::string_view text, std::size_t at) {
  const std::string_view rest = text.substr(at);
  if (rest.starts_with("//") || rest.starts_with(';')) return std::min(text.find('\n', at), text.size());
  if (rest.starts_with("/*")) return std::min(text.find("*/", at + 2), text.size() - 2) + 2;
  return at;
}

// The pieces between the := signs that stand outside strings and brackets.
std::vector<std::string_view> cutAtAssignments(std::string_view body) {
  std::vector<std::string_view> pieces;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at < body.size(); at = body[at] == '"' ? pastString(body, at) : at + 1) {
    if (body[at] == '(' || body[at] == '[' || body[at] == '{') ++depth;
    if (body[at] == ')' || body[at] == ']' || body[at] == '}') --depth;
    if (depth != 0 || !body.substr(at).starts_with(":=")) continue;
    pieces.push_back(trimmed(body.substr(start, at - start)));
    start = at + 2;
  }
  pieces.push_back(trimmed(body.substr(start)));
  return pieces;
}

// Takes `let $name` or `$name` off the end of `piece`, and returns the name.
std::string_view takeTarget(std::string_view& piece) {
  const std::string_view name = piece.substr(std::min(piece.rfind('$'), piece.size()));
  if (!isVariableName(name)) fail("expected a variable before :=");
  piece = trimmed(piece.substr(0, piece.size() - name.size()));
  const std::string_view word = piece.substr(piece.find_last_of(blanks) + 1);
  if (word == "let" || word == "Let" || word == "LET")
    piece = trimmed(piece.substr(0, piece.size() - word.size()));
  return name;
}

}  // namespace

std::string savedBody(std::string_view text) {
  const std::string_view firstLine = trimmed(text.substr(0, text.find('\n')));
  if (firstLine.starts_with(savedHeader.substr(0, savedHeader.rfind(' '))) &&
      firstLine != trimmed(savedHeader)) {
    fail("it was saved by a later version of Colla");
  }
  std::string body(text);
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = pastComment(text, at);
    if (end == at) at = text[at] == '"' ? pastString(text, at) : at + 1;
    for (; at < end; ++at) body[at] = text[at] == '\n' ? '\n' : ' ';
  }
  return std::string(trimmed(body));
}

bool isVariableName(std::string_view name) {
  return name.size() > 1 && name[0] == '$' && std::all_of(name.begin() + 1, name.end(), isNameCharacter);
}

std::vector<SavedVariable> savedVariables(std::string_view body) {
  std::vector<std::string_view> pieces = cutAtAssignments(body);
  std::vector<SavedVariable> variables(pieces.size() - 1);
  for (std::size_t i = 0; i < variables.size(); ++i) variables[i].name = takeTarget(pieces[i]);
  if (!pieces[0].empty()) fail("expected lines of the form $name := value");
  for (std::size_t i = 0; i < variables.size(); ++i) variables[i].expression = pieces[i + 1];
  return variables;
}

}  // namespace colla::engine::functions
