// Cuts one token from text. What a token is depends on where the parser stands, so it says how.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/text/span.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {

enum class Mode : std::uint8_t {
  code,     // in expressions, where a-1 is three tokens
  words,    // among receivers, labels and arguments, where synth/voice-1.freq is one
  address,  // as words, but a colon stands alone
};

struct Token {
  enum class Kind : std::uint8_t { end, word, integer, real, string, variable, at, punctuation };

  Kind kind = Kind::end;
  std::string_view text;  // as written; it lives as long as the Sources
  double real = 0;        // of an integer too
  std::int64_t integer = 0;
  Span span;
  bool startsLine = false;
  bool spaced = false;    // something blank comes before it
  char next = 0;          // the character just after it
  char nextOnLine = 0;    // the first one after it that is not blank
  bool unclosed = false;  // a string without its last quote

  bool is(Kind wanted) const { return kind == wanted; }
  bool is(std::string_view mark) const { return kind == Kind::punctuation && text == mark; }
  bool isNumber() const { return kind == Kind::integer || kind == Kind::real; }
  // A word or an @-word, in any case. `keyword` is in lower case.
  bool says(std::string_view keyword) const {
    return (kind == Kind::word || kind == Kind::at) && spells(text, keyword);
  }
};

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }
inline bool isLetter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}
inline bool isNamePart(char c) { return isLetter(c) || isDigit(c); }
inline bool isBlank(char c) { return static_cast<unsigned char>(c) <= ' '; }

// The token at `at`, where there is no blank or comment. Fills in all but its place and spacing.
Token lex(std::string_view text, std::size_t at, Mode mode);

// The number that `text` starts with: 12, -1.5, .5, 1e-3 or the ratio 2/3.
std::optional<Token> lexNumber(std::string_view text, bool allowRatio = true);

// The length of the comment or the string that `text` starts with, or 0. One that is never closed
// runs to the end of the text.
std::size_t commentLength(std::string_view text);
std::size_t stringLength(std::string_view text);

// The length of the $-name or @-name that `text` starts with.
std::size_t nameLength(std::string_view text);

// The content of a string token. An unknown escape keeps its backslash, as regular expressions need.
std::string unquote(const Token& token);

}  // namespace colla::engine
