#include "engine/syntax/sources.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "engine/limits.hpp"
#include "engine/text/utf8.hpp"

namespace colla::engine {
namespace {

// Past this, a line is not shown and its columns count bytes, which keeps a one-line score linear to load.
constexpr std::size_t longLine = 1000;
constexpr std::size_t maxNotes = 10;

}  // namespace

std::uint32_t Sources::addFile(std::string path, std::string text, std::optional<Span> insertedAt) {
  std::vector<std::uint32_t> lineStarts{0};
  for (std::size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1)) {
    lineStarts.push_back(at + 1);
  }
  buffers_.push_back({std::move(path), std::move(text), insertedAt, false, {}, std::move(lineStarts)});
  return buffers_.size() - 1;
}

std::uint32_t Sources::addExpansion(std::string macro, std::string text, std::vector<Piece> pieces,
                                    Span call) {
  buffers_.push_back({std::move(macro), std::move(text), call, true, std::move(pieces), {}});
  return buffers_.size() - 1;
}

void Sources::markEvaluated(std::uint32_t first) {
  for (std::uint32_t i = first; i < size(); ++i) buffers_[i].evaluated = true;
}

void Sources::forget(std::uint32_t first, std::uint32_t end) {
  for (std::uint32_t i = first; i < end; ++i) std::exchange(buffers_[i], {});
  // Only files have lines, and only expansions have callers.
  while (buffers_.back().lineStarts.empty() && !buffers_.back().caller) buffers_.pop_back();
}

Span Sources::inFile(Span span) const {
  while (buffers_[span.buffer].isExpansion) {
    const Buffer& buffer = buffers_[span.buffer];
    const auto after =
        std::upper_bound(buffer.pieces.begin(), buffer.pieces.end(), span.offset,
                         [](std::uint32_t offset, const Piece& piece) { return offset < piece.start; });
    if (after == buffer.pieces.begin()) {
      span = *buffer.caller;
      continue;
    }
    const Piece& piece = *std::prev(after);
    const std::uint32_t into = std::min(span.offset - piece.start, piece.origin.length);
    span =
        piece.isArgument ? piece.origin : Span{piece.origin.buffer, piece.origin.offset + into, span.length};
  }
  return span;
}

Place Sources::place(Span span) const {
  span = inFile(span);
  const Buffer& file = buffers_[span.buffer];
  const auto next = std::upper_bound(file.lineStarts.begin(), file.lineStarts.end(), span.offset);
  const std::string_view text = file.text;
  const std::string_view before = text.substr(*std::prev(next), span.offset - *std::prev(next));
  const std::string_view marked = text.substr(span.offset, std::min<std::size_t>(span.length, longLine));
  const std::size_t column = before.size() > longLine ? before.size() : utf8::countCharacters(before);
  return {file.name, static_cast<int>(next - file.lineStarts.begin()), static_cast<int>(column + 1),
          static_cast<int>(utf8::countCharacters(marked.substr(0, marked.find('\n'))))};
}

Place Sources::placeOfUse(Span span) const {
  while (buffers_[span.buffer].isExpansion) span = *buffers_[span.buffer].caller;
  return place(span);
}

std::string_view Sources::lineAround(Span span) const {
  const Buffer& file = buffers_[span.buffer];
  const auto next = std::upper_bound(file.lineStarts.begin(), file.lineStarts.end(), span.offset);
  const std::size_t end = next == file.lineStarts.end() ? file.text.size() : *next - 1;
  return std::string_view(file.text).substr(*std::prev(next), end - *std::prev(next));
}

Diagnostic Sources::diagnose(Diagnostic::Severity severity, Span span, std::string text) const {
  Diagnostic diagnostic{severity, place(span), std::move(text), {}, {}};
  if (const std::string_view line = lineAround(inFile(span)); line.size() <= longLine) {
    diagnostic.sourceLine = line;
    // A control character would act on the reader's terminal.
    const auto isControl = [](char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t'; };
    std::replace_if(diagnostic.sourceLine.begin(), diagnostic.sourceLine.end(), isControl, ' ');
  }
  for (const Buffer* buffer = &buffers_[span.buffer]; buffer->caller;
       buffer = &buffers_[buffer->caller->buffer]) {
    if (diagnostic.notes.size() == maxNotes) diagnostic.notes.pop_back();
    diagnostic.notes.push_back({place(*buffer->caller), buffer->isExpansion
                                                            ? "in this call of the macro " + buffer->name
                                                            : "inserted here"});
  }
  return diagnostic;
}

bool Reporter::add(Diagnostic::Severity severity, Span span, std::string text) {
  Diagnostic diagnostic = sources_.diagnose(severity, span, std::move(text));
  // A fault in a macro's body is told once, not at each call.
  const bool known = std::any_of(diagnostics_.begin(), diagnostics_.end(), [&](const Diagnostic& old) {
    return old.place == diagnostic.place && old.severity == severity;
  });
  if (!known) diagnostics_.push_back(std::move(diagnostic));
  return !known;
}

void Reporter::error(Span span, std::string text) {
  if (errors_ == limits::diagnostics) abandon(span, "too many errors; the rest was not read");
  if (add(Diagnostic::Severity::error, span, std::move(text))) ++errors_;
}

bool Reporter::wantsWarnings() const { return diagnostics_.size() - errors_ < limits::diagnostics; }

void Reporter::warning(Span span, std::string text) {
  if (wantsWarnings()) add(Diagnostic::Severity::warning, span, std::move(text));
}

void Reporter::abandon(Span span, std::string text) {
  diagnostics_.push_back(sources_.diagnose(Diagnostic::Severity::error, span, std::move(text)));
  ++errors_;
  throw Abandon{};
}

std::vector<Diagnostic> Reporter::take() {
  std::map<std::string, std::size_t> fileOrder;
  for (const Diagnostic& diagnostic : diagnostics_)
    fileOrder.emplace(diagnostic.place.file, fileOrder.size());
  std::stable_sort(diagnostics_.begin(), diagnostics_.end(), [&](const Diagnostic& a, const Diagnostic& b) {
    return std::tie(fileOrder[a.place.file], a.place.line) < std::tie(fileOrder[b.place.file], b.place.line);
  });
  return std::move(diagnostics_);
}

}  // namespace colla::engine
