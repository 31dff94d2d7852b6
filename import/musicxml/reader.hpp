// From a MusicXML file to a sheet.
#pragma once

#include <string_view>

#include "import/sheet.hpp"

namespace colla::engine::importer {

// Throws ImportError.
Sheet readMusicXml(std::string_view bytes);

}  // namespace colla::engine::importer
