#pragma once

#include "engine/interpreter/runtime/traits.hpp"

namespace colla::engine {

// A clock whose tempo is an expression, as @tempo gives. It runs at `rate` while that is undef.
Ref<Clock> localTempo(Machine& machine, const Watched& tempo, Frame* frame, const Clock& inherited);

}  // namespace colla::engine
