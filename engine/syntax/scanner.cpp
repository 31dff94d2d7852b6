#include "engine/syntax/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "engine/limits.hpp"

namespace colla::engine {
namespace {

// Stray control characters turn up in old scores, but not as many as in sound or pictures.
bool looksBinary(std::string_view text) {
  const std::string_view sample = text.substr(0, 4096);
  const auto controls = std::count_if(sample.begin(), sample.end(), [](char c) {
    return isBlank(c) && c != ' ' && c != '\t' && c != '\n' && c != '\f';
  });
  return controls > 4 && controls * 50 > std::ssize(sample);
}

std::string beside(const std::string& file, const std::string& path) {
  return (std::filesystem::path(file).parent_path() / path).lexically_normal().string();
}

}  // namespace

FileContent readScoreFile(const FileReader& read, const std::string& path) {
  FileContent content = read(path);
  if (!content.bytes) return content;
  if (content.bytes->size() > limits::fileBytes) {
    return {std::nullopt, fmt::format("it is larger than {} MB", limits::fileBytes >> 20)};
  }
  std::string text = decodeText(std::move(*content.bytes));
  if (looksBinary(text)) return {std::nullopt, "it is not a text file"};
  if (text.starts_with("{\\rtf")) return {std::nullopt, "it is rich text; save it as plain text"};
  if (text.starts_with("<?xml")) return {std::nullopt, "it is XML, not score text"};
  return {std::move(text), {}};
}

Scanner::Scanner(std::uint32_t buffer, const FileReader& read, Sources& sources, Macros& macros,
                 Reporter& reporter)
    : read_(read),
      sources_(sources),
      macros_(macros),
      reporter_(reporter),
      stack_{{buffer, sources[buffer].text}},
      files_{sources[buffer].name},
      previous_{buffer} {}

const Token& Scanner::peek(Mode mode) {
  if (peeked_ == mode) return token_;
  if (!found_) findToken();
  const Cursor& cursor = stack_.back();
  token_ = lex(cursor.text, cursor.at, mode);
  token_.span = cursor.span(token_.text.size());
  token_.startsLine = startsLine_ || token_.is(Token::Kind::end);
  token_.spaced = spaced_;
  peeked_ = mode;
  return token_;
}

Token Scanner::take(Mode mode) {
  const Token token = peek(mode);
  if (token.unclosed) {
    reporter_.error(token.span, token.text.find("”") == std::string_view::npos
                                    ? "this string has no closing quote"
                                    : "this string has no closing quote; write \" in place of ”");
  } else if (token.is(Token::Kind::string) && token.text[0] != '"') {
    reporter_.warning(token.span, "these curly quotes are read as straight ones");
  } else if (token.is(Token::Kind::string) && token.text.find('\n') != std::string_view::npos) {
    reporter_.warning(token.span, "this string runs over the end of its line");
  }
  stack_.back().at += token.text.size();
  previous_ = token.span;
  ++taken_;
  found_ = startsLine_ = spaced_ = false;
  peeked_.reset();
  return token;
}

std::string Scanner::hint(std::string_view name) const {
  Suggester suggester(name);
  for (const auto& entry : macros_.defined) suggester.consider(entry.first);
  for (const char* keyword : {"@macro_def", "@fun_def", "@proc_def", "@obj_def", "@track_def",
                              "@scenario_def", "@insert", "@insert_once", "@eval_when_load", "@local",
                              "@global", "@assert", "@command", "@transpose", "@modulate"}) {
    suggester.consider(keyword);
  }
  return suggester.hint();
}

std::string_view Scanner::ahead() {
  constexpr std::size_t longest = 200;  // bytes; keeps a one-line score linear to load
  if (!found_) findToken();
  const std::string_view text = stack_.back().rest().substr(0, longest);
  return text.substr(0, text.find('\n'));
}

void Scanner::findToken() {
  found_ = true;
  while (true) {
    Cursor& cursor = stack_.back();
    const char c = cursor.peek();
    if (cursor.at == cursor.text.size()) {
      if (stack_.size() == 1) return;
      if (!sources_[cursor.buffer].isExpansion) startsLine_ = spaced_ = true;
      stack_.pop_back();
    } else if (isBlank(c)) {
      ++cursor.at;
      spaced_ = true;
      startsLine_ |= c == '\n';
    } else if (const std::size_t length = c == ';' || c == '/' ? commentLength(cursor.rest()) : 0) {
      const std::string_view comment = cursor.rest().substr(0, length);
      if (comment.starts_with("/*") && !comment.substr(2).ends_with("*/")) {
        reporter_.warning(cursor.span(2),
                          "this comment has no closing */, so the rest of the file is ignored");
      }
      cursor.at += length;
      spaced_ = true;
      startsLine_ |= comment.find('\n') != std::string_view::npos;
    } else if (!(c == '\\' ? skipContinuation() : (c == '@' || c == '$') && runDirective())) {
      return;
    }
  }
}

bool Scanner::skipContinuation() {
  Cursor& cursor = stack_.back();
  std::size_t end = std::min(cursor.text.find_first_not_of(" \t", cursor.at + 1), cursor.text.size());
  if (!cursor.text.substr(end).starts_with("/*")) end += commentLength(cursor.text.substr(end));
  if (end < cursor.text.size() && cursor.text[end] != '\n') return false;
  cursor.at = std::min(end + 1, cursor.text.size());
  spaced_ = true;
  return true;
}

// Carries out the macro call, definition or insertion at the cursor, if there is one.
bool Scanner::runDirective() {
  Cursor& cursor = stack_.back();
  const Token name = lex(cursor.text, cursor.at, Mode::code);
  const Span span = cursor.span(name.text.size());
  const auto macro = macros_.defined.find(name.text);
  const bool isCall = name.nextOnLine == '(';
  const bool inserts = !isCall && (name.says("@insert") || name.says("@insert_once")) &&
                       name.nextOnLine != ',' && name.nextOnLine != ')';
  const bool identifies = isCall && (name.says("@uid") || name.says("@lid"));
  if (macro == macros_.defined.end() && !inserts && !identifies && !name.says("@macro_def")) return false;

  cursor.at += name.text.size();
  try {
    if (macro != macros_.defined.end()) {
      enter(macro->second.expand(cursor, span, sources_), span);
    } else if (inserts) {
      insertFile(span, name.says("@insert_once"));
    } else if (identifies) {
      makeIdentifier(span, name.says("@uid"));
    } else {
      defineMacro();
    }
  } catch (const SyntaxError& error) {
    reporter_.error(error.span, error.text);
    if (macro != macros_.defined.end()) failedAt_ = taken_;
  }
  return true;
}

void Scanner::defineMacro() {
  Cursor& cursor = stack_.back();
  cursor.skipBlanksAndComments();
  const Token token = lex(cursor.text, cursor.at, Mode::words);
  const bool isBare = token.is(Token::Kind::word);
  if (!isBare && !token.is(Token::Kind::at) && !token.is(Token::Kind::variable)) {
    throw SyntaxError{cursor.span(1), "expected the name of the macro"};
  }
  cursor.at += token.text.size();
  const std::string name = (isBare ? "@" : "") + std::string(token.text);
  macros_.defined.insert_or_assign(name, Macro(name, cursor));
  ++macros_.definitions;
}

void Scanner::insertFile(Span directive, bool once) {
  Cursor& cursor = stack_.back();
  while (cursor.peek() == ' ' || cursor.peek() == '\t') ++cursor.at;
  const Token token = lex(cursor.text, cursor.at, Mode::words);
  if (!token.is(Token::Kind::string) && !token.is(Token::Kind::word)) {
    throw SyntaxError{directive, "expected the name of the file to insert"};
  }
  const Span span = cursor.span(token.text.size());
  cursor.at += token.text.size();
  const std::string written = token.is(Token::Kind::string) ? unquote(token) : std::string(token.text);

  std::string path = beside(sources_.placeOfUse(span).file, written);
  FileContent content = readScoreFile(read_, path);
  if (const std::string other = beside(files_[0], written); !content.bytes && other != path) {
    if (FileContent second = readScoreFile(read_, other); second.bytes) {
      content = std::move(second);
      path = other;
    }
  }
  // Without the file, each use of what it defines would be another error.
  if (!content.bytes)
    reporter_.abandon(span, fmt::format("cannot insert \"{}\": {}", written, content.problem));

  const auto isThisFile = [&path](const std::string& file) {
    return std::filesystem::path(file).lexically_normal() == path;
  };
  if (std::none_of(files_.begin(), files_.end(), isThisFile)) {
    files_.push_back(path);
  } else if (once) {
    return;
  }
  if (std::any_of(stack_.begin(), stack_.end(),
                  [&](const Cursor& open) { return isThisFile(sources_[open.buffer].name); })) {
    throw SyntaxError{span, fmt::format("\"{}\" inserts itself", written)};
  }
  enter(sources_.addFile(path, std::move(*content.bytes), span), span);
  startsLine_ = spaced_ = true;
}

void Scanner::makeIdentifier(Span directive, bool fresh) {
  Cursor& cursor = stack_.back();
  cursor.accept('(');
  cursor.skipBlanksAndComments();
  const std::string stem(lex(cursor.text, cursor.at, Mode::words).text);
  cursor.at += stem.size();
  if (stem == ")" || !cursor.accept(')'))
    throw SyntaxError{directive, "expected one name between the brackets"};
  int& id = macros_.lastIds[stem];
  if (fresh || id == 0) id = ++macros_.idCount;
  // The suffix is one that no composer would write, so the name is new.
  enter(sources_.addExpansion(fresh ? "@UID" : "@LID", fmt::format("{}__{}", stem, id), {}, directive),
        directive);
}

void Scanner::enter(std::uint32_t buffer, Span from) {
  const Sources::Buffer& entered = sources_[buffer];
  if (stack_.size() > limits::expansionDepth) {
    reporter_.abandon(from, fmt::format("macros and inserts go more than {} deep; does {} call itself?",
                                        limits::expansionDepth, entered.name));
  }
  expandedBytes_ += entered.text.size() + entered.pieces.size() * sizeof(Sources::Piece);
  if (++expansions_ > limits::expansions || expandedBytes_ > limits::expandedBytes) {
    reporter_.abandon(from, fmt::format("macros and inserts expand more than {} times or to more than {} MB",
                                        limits::expansions, limits::expandedBytes >> 20));
  }
  stack_.push_back({buffer, entered.text});
}

}  // namespace colla::engine
