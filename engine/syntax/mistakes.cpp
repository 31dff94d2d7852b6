// Almost any line is a valid message, so most slips of the pen would be read as something else.
// A slip that no working score can hold is an error; what might be meant is a warning.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <map>
#include <unordered_set>

#include "engine/syntax/parser.hpp"

namespace colla::engine {
namespace {

bool isOneOf(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
bool isCapital(char c) { return c >= 'A' && c <= 'Z'; }

std::string hintAmong(std::string_view word, std::initializer_list<std::string_view> known) {
  Suggester suggester(word);
  for (const std::string_view one : known) suggester.consider(one);
  return suggester.hint();
}

std::string uppercase(std::string text) {
  for (char& c : text) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return text;
}

}  // namespace

// The receiver has been taken.
void Parser::checkReceiver(const Token& receiver) {
  if (!receiver.is(Token::Kind::word)) return;
  const std::string_view text = receiver.text;
  const auto refuse = [&](std::string why) { throw SyntaxError{receiver.span, std::move(why)}; };
  const auto doubt = [&](const std::string& hint) {
    if (!hint.empty())
      reporter_.warning(receiver.span, fmt::format("this sends a message to {}{}", text, hint));
  };
  const bool inCapitals = std::all_of(text.begin(), text.end(), isCapital);
  if (isEventKeyword(receiver)) {
    if (inCapitals)
      refuse(fmt::format("{} starts a line, outside any block; as a receiver it needs quotes", text));
    doubt("; put it in quotes, or on a line of its own if it is the keyword");
  }
  if (text == "#" || text[0] == '%') refuse("a comment starts with ; or //");
  if (text == "++" || text == "--") refuse(fmt::format("there is no {}; write {}= 1", text, text[0]));
  if (isOneOf(text[0], "=:+*<>&|?^")) refuse(fmt::format("expected an action, not {}", text));
  if (spells(text, "default:") || spells(text, "else:"))
    refuse("a switch has only cases; end it with one that always holds");
  checkWord(receiver);

  if (inCapitals && !atLineEnd()) doubt(hintAmong(text, {"NOTE", "CHORD", "TRILL", "MULTI", "BPM"}));
  if (!receiver.startsLine && (text == "sec" || text == "secs" || text == "msec"))
    doubt("; the units of a delay are s and ms");
  if (receiver.next != '(') return;
  for (const std::string& name : {"@" + std::string(text), "::" + std::string(text)}) {
    if (scanner_.isMacro(name) || definedNames_.contains(name))
      doubt(fmt::format("; did you mean \"{}\"?", name));
  }
}

void Parser::checkArgument(const Token& word) {
  if (word.is(Token::Kind::word)) checkWord(word);
  if (!word.is(Token::Kind::at)) return;
  const std::string hint = hintAmong(word.text, {"@global", "@local", "@tight", "@loose", "@label"});
  if (!hint.empty()) reporter_.warning(word.span, fmt::format("{} is sent as a word{}", word.text, hint));
}

// `gain $x * 2` has three arguments.
void Parser::checkAfterArgument() {
  if (atLineEnd()) return;
  const Token mark = peek();
  const bool isSign = (mark.is("-") || mark.is("+")) && mark.spaced && !isBlank(mark.next);
  const bool operandFollows = isDigit(mark.nextOnLine) || isOneOf(mark.nextOnLine, "$(");
  if (mark.text.size() == 1 && isOneOf(mark.text[0], "+-*/") && !isSign && operandFollows)
    reporter_.warning(mark.span, "this starts another argument; to compute, put the whole between brackets");
}

// A block after a message is a misspelt `group`, `loop` or the like, or else a group of its own.
void Parser::checkAfterMessage(const Token& receiver) {
  const Token next = peek(Mode::words);
  if (!next.is("{")) return;
  const std::string hint =
      receiver.is(Token::Kind::word)
          ? hintAmong(receiver.text, {"group", "loop", "curve", "whenever", "forall", "switch", "else if"})
          : "";
  if (!next.startsLine) {
    throw SyntaxError{receiver.span,
                      fmt::format("{} is no keyword, and a message takes no block{}", receiver.text, hint)};
  }
  if (!hint.empty())
    reporter_.warning(receiver.span, fmt::format("this sends a message to {}{}", receiver.text, hint));
}

// The value of an assignment, after which another action may start on the same line.
void Parser::checkAfterValue(const Expr& value, bool startedLine) {
  const Token next = peek(Mode::words);
  if (atLineEnd() || next.is(Token::Kind::at) || next.is(")") || next.is("{") || next.says("case")) return;
  if (value.is(Kind::word) && !value.bracketed && !isKnown_("$" + value.text)) {
    throw SyntaxError{value.span, startedLine ? "the := above has no value"
                                              : "text with spaces goes between straight double quotes"};
  }
  if (!next.spaced && next.is(Token::Kind::word)) expected("an operator or the end of the line");
}

// An expression in a function, whose value is lost unless it is the last.
void Parser::checkStatement(const Expr& statement) {
  const Token next = peek(Mode::words);
  if (statement.bracketed || next.is("}") || next.is(")") || next.says("case")) return;
  if (statement.is(Kind::binary) && statement.text == "=")
    reporter_.warning(statement.span, "= compares; to assign, write :=");
  if (!next.startsLine && statement.is(Kind::constant) && statement.constant.isNumber())
    throw SyntaxError{statement.span, "a function takes no time, so it has no delays; use a process"};
}

void Parser::checkWord(const Token& word) {
  if (word.text == "*/") throw SyntaxError{word.span, "this */ closes nothing; comments do not nest"};
  for (const std::string_view dash : {"–", "—", "−"}) {
    if (word.text.starts_with(dash) && lexNumber(word.text.substr(dash.size())))
      reporter_.warning(word.span, "this long dash makes a word; a negative number starts with -");
  }
}

// A variable that nothing assigns may be set from outside, unless it is another one in the wrong case.
void Parser::checkVariableNames() {
  if (variables_.empty()) return;
  const std::unordered_set<std::string_view> labels(labels_.begin(), labels_.end());
  std::map<std::string, std::string> assigned{{"$myself", "$MYSELF"}, {"$thisobj", "$THISOBJ"}};
  std::map<std::string, Span> unassigned;
  for (const auto& [name, use] : variables_) {
    if (use.assigned) {
      std::string& spelling = assigned[lowercase(name)];
      spelling = std::max(spelling, name);
    } else if (!isKnown_(name) && !labels.contains(std::string_view(name).substr(1))) {
      unassigned.emplace(name, use.first);
    }
  }
  for (const auto& [name, span] : unassigned) {
    const auto twin = assigned.find(lowercase(name));
    const std::string meant = isKnown_(uppercase(name)) ? uppercase(name)
                              : twin == assigned.end()  ? name
                                                        : twin->second;
    if (meant != name)
      reporter_.warning(span, fmt::format("{} is never assigned; did you mean \"{}\"?", name, meant));
  }
}

// For an operator of another language at the cursor.
std::string_view Parser::operatorHint() {
  struct Foreign {
    std::string_view text;
    std::string_view hint;
  };
  static constexpr std::array<Foreign, 4> operators{
      {{"and", "; write &&"}, {"or", "; write ||"}, {"mod", "; write %"}, {"^", "; a power is @pow(x, y)"}}};
  const std::string text = lowercase(peek().text);
  for (const Foreign& foreign : operators) {
    if (foreign.text == text) return foreign.hint;
  }
  return {};
}

}  // namespace colla::engine
