// The parts of MusicXML and MIDI files, and the choice among them.
#pragma once

#include <string>
#include <string_view>

#include "colla/v1/import.pb.h"
#include "engine/import/options.hpp"

namespace colla::server::api {

engine::ImportOptions toImportOptions(const v1::PartChoice& choice);
void fill(v1::PartChoice& out, const engine::ImportOptions& options);
// Score text has no parts. Throws Failure for a damaged file.
void fill(v1::Parts& out, const std::string& name, std::string_view bytes);

}  // namespace colla::server::api
