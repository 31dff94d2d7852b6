// The score text of an import.
#pragma once

#include <string>
#include <vector>

#include "import/accompaniment.hpp"
#include "import/events.hpp"

namespace colla::importer {

// `heading` is comment lines. Throws ImportError.
std::string writeScore(std::string heading, const Sheet& sheet, const Timeline& timeline,
                       const std::vector<Slice>& slices, const Accompaniment& accompaniment);

}  // namespace colla::importer
