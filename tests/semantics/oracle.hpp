// Section 7 of the paper: what a core score sends in a performance. docs/developing/semantics.md lists the
// places where the manual overrules it.
#pragma once

#include "tests/semantics/core_score.hpp"

namespace colla::semantics {

std::vector<Sent> predict(const CoreScore& score, const Performance& performance);

// The paper's global clock, backwards: the second at which relative time reaches `date`.
double secondsAt(Time date, const Performance& performance);

}  // namespace colla::semantics
