// A score on disk, made ready to send.
#pragma once

#include <string>

#include "colla/v1/score.pb.h"
#include "import/options.hpp"

namespace colla::server {

// False, after printing why, when the score has errors.
bool bundleScore(v1::ScoreSource& source, const std::string& path, const importer::ImportOptions& import);

}  // namespace colla::server
