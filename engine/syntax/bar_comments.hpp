// How score text marks its bars and names its notation. They are comments and labels, so they survive
// editing.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/score.hpp"

namespace colla::engine {

class Sources;

// "// bar 12 [6/8, measure 13]", a whole line. `measure` is from 0, and is written from 1.
std::string barComment(const std::string& name, int count, int unit, std::optional<std::size_t> measure);
// "// notation: sonata.mxl", a whole line; nothing for a name that a comment cannot hold.
std::string notationComment(const std::string& fileName);

// From those comments, and from labels such as m12 and measure12.
std::vector<Bar> findBars(const Score& score, const Sources& sources);
// The path of the file beside the score that its text names as its notation, or nothing.
std::string findNotation(const std::string& scorePath, std::string_view text);

}  // namespace colla::engine
