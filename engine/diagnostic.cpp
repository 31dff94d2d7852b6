#include "engine/diagnostic.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/text/utf8.hpp"

namespace colla::engine {
namespace {

// Tabs in the source line are repeated under it, so that the caret lines up at any tab width.
std::string underline(const Diagnostic& diagnostic) {
  std::string marks;
  int column = 1;
  const Place& place = diagnostic.place;
  for (const char c : diagnostic.sourceLine) {
    if (utf8::isContinuation(c)) continue;
    if (column >= place.column + std::max(place.length, 1)) break;
    marks += column > place.column ? '~' : column == place.column ? '^' : c == '\t' ? '\t' : ' ';
    ++column;
  }
  if (column == place.column) marks += '^';
  return marks;
}

}  // namespace

std::string toText(const Place& place) {
  return place.line == 0 ? place.file : fmt::format("{}:{}:{}", place.file, place.line, place.column);
}

std::string toText(const Diagnostic& diagnostic) {
  const bool isError = diagnostic.severity == Diagnostic::Severity::error;
  std::string text =
      fmt::format("{}: {}: {}\n", toText(diagnostic.place), isError ? "error" : "warning", diagnostic.text);
  if (!diagnostic.sourceLine.empty()) {
    text += fmt::format("{:5} | {}\n      | {}\n", diagnostic.place.line, diagnostic.sourceLine,
                        underline(diagnostic));
  }
  for (const Diagnostic::Note& note : diagnostic.notes)
    text += fmt::format("{}: note: {}\n", toText(note.place), note.text);
  return text;
}

bool hasErrors(const std::vector<Diagnostic>& diagnostics) {
  return std::any_of(diagnostics.begin(), diagnostics.end(),
                     [](const Diagnostic& d) { return d.severity == Diagnostic::Severity::error; });
}

}  // namespace colla::engine
