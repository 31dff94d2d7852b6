// The actions whose dates follow from the text, each with the event that it hangs on.
#pragma once

#include <vector>

#include "engine/analysis/analysis.hpp"
#include "engine/interpreter/runtime/ticks.hpp"
#include "engine/syntax/ast.hpp"
#include "engine/syntax/sources.hpp"

namespace colla::engine::analysis {

// An atomic action. Positions are in beats, when all is played as written.
struct Cue {
  const ast::Action* action = nullptr;
  Ticks position = 0;
  std::size_t anchor = 0;  // the event that its date counts from
  // Whether it is tight, or in a loose group that a tight one launches at `launch`. An event that
  // comes before `launch` cuts the wait short, or drops the cue if it is `local`.
  bool tight = false;
  bool local = false;
  Ticks launch = 0;
};

struct Timeline {
  std::vector<Ticks> positions;                       // of the events
  std::vector<Cue> cues;                              // in the order of the text
  std::vector<std::vector<const ast::Action*>> lost;  // by event
  std::vector<Analysis::Omission> leftOut;
};

// `actions` has one sequence for each event. The result points into them.
Timeline layOut(const Score& score, const ast::Score& written, const std::vector<ast::Sequence>& actions,
                const Sources& sources);

Analysis::Action describe(const ast::Action& action, const Sources& sources);

}  // namespace colla::engine::analysis
