#pragma once

#include <vector>

#include "engine/score.hpp"
#include "engine/syntax/ast.hpp"
#include "engine/syntax/sources.hpp"

namespace colla::engine {

Beats inBeats(double length, Unit unit, Tempo tempo);

// The actions under an event, as a timeline draws them.
std::vector<ActionOutline> outline(const ast::Sequence& actions, Tempo tempo, const Sources& sources);

}  // namespace colla::engine
