// The predefined functions.
#pragma once

#include <span>
#include <string_view>

#include "engine/value/value.hpp"

namespace colla::engine {

// By name, with the @. Null when there is none.
const Callable* findPredefined(std::string_view name);

// All of them, sorted by name.
std::span<const Callable* const> predefinedFunctions();

}  // namespace colla::engine
