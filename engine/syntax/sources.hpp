// The text that a program was read from, kept so that any span can be traced to a line of a file.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostic.hpp"
#include "engine/text/span.hpp"

namespace colla::engine {

class Sources {
 public:
  // From `start` on, an expansion's text came from `origin` in the macro's definition.
  struct Piece {
    std::uint32_t start = 0;
    Span origin;
    bool isArgument = false;
  };

  struct Buffer {
    std::string name;  // a path, or the name of a macro
    std::string text;
    std::optional<Span> caller;  // the @insert or the macro call
    bool isExpansion = false;
    std::vector<Piece> pieces;
    std::vector<std::uint32_t> lineStarts;
    bool evaluated = false;  // compiled during a run
  };

  std::uint32_t addFile(std::string path, std::string text, std::optional<Span> insertedAt);
  std::uint32_t addExpansion(std::string macro, std::string text, std::vector<Piece> pieces, Span call);
  std::uint32_t size() const { return buffers_.size(); }
  // Marks the buffers from `first` on.
  void markEvaluated(std::uint32_t first);
  // Frees buffers that no span refers to any more.
  void forget(std::uint32_t first, std::uint32_t end);
  const Buffer& operator[](std::uint32_t buffer) const { return buffers_[buffer]; }

  // In an expansion, the place in the macro's definition.
  Place place(Span span) const;
  // In an expansion, the place of the outermost call.
  Place placeOfUse(Span span) const;
  Diagnostic diagnose(Diagnostic::Severity severity, Span span, std::string text) const;

 private:
  Span inFile(Span span) const;
  std::string_view lineAround(Span span) const;

  std::deque<Buffer> buffers_;
};

// Thrown to give up on a load: too many errors, or a limit that the rest would pass again.
struct Abandon {};

// Gathers the diagnostics of one load.
class Reporter {
 public:
  explicit Reporter(const Sources& sources) : sources_(sources) {}

  void error(Span span, std::string text);
  void warning(Span span, std::string text);
  [[noreturn]] void abandon(Span span, std::string text);

  bool failed() const { return errors_ > 0; }
  // False once further warnings would be dropped, so that none need be worded.
  bool wantsWarnings() const;
  // In the order of the text.
  std::vector<Diagnostic> take();

 private:
  bool add(Diagnostic::Severity severity, Span span, std::string text);

  const Sources& sources_;
  std::vector<Diagnostic> diagnostics_;
  std::size_t errors_ = 0;
};

}  // namespace colla::engine
