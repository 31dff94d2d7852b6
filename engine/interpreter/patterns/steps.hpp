// A pattern, compiled for one whenever.
#pragma once

#include <optional>
#include <vector>

#include "engine/interpreter/runtime/expression.hpp"
#include "engine/interpreter/runtime/variable.hpp"

namespace colla::engine {

class Compiler;

// value, at, start or stop: it sets a pattern variable, or says what the thing must equal.
struct PatternClause {
  enum class Subject : std::uint8_t { value, date, beats, seconds };

  Subject subject = Subject::value;
  ExpressionPtr expected;  // null when it sets `slot`
  std::size_t slot = 0;
};

struct PatternStep {
  enum class Kind : std::uint8_t { event, state, noEvent };
  // Those that set come first.
  using Clauses = std::vector<PatternClause>;

  Kind kind = Kind::event;
  std::vector<VariableRef> variables;  // from the whenever's frame
  std::optional<Duration> before;      // it may be a count
  std::optional<Duration> during;
  Clauses atStart;
  Clauses atUpdate;
  Clauses atStop;
  ExpressionPtr where;
};

struct Pattern {
  std::string name;
  Layout layout;            // the pattern variables; its expressions run in a frame of these
  std::vector<bool> isSet;  // by slot, once the whole has matched
  std::optional<Duration> refractory;
  std::vector<PatternStep> steps;
};

// The compiler keeps pointers into `into`, so it must not move.
void compilePattern(Compiler& compiler, const ast::Pattern& written, Pattern& into);

}  // namespace colla::engine
