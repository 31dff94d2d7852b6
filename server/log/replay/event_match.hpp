// Which event of an edited score each event of the old one has become.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/score.hpp"

namespace colla::server::log {

// By old index; nothing for an event that the edit removed. Events keep their order. Labels count for most,
// then pitches, then durations and the names of actions; an event that was changed in place stays matched.
std::vector<std::optional<std::size_t>> matchEvents(const engine::Score& before, const engine::Score& after);

}  // namespace colla::server::log
