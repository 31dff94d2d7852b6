// From a MusicXML file to a sheet.
#pragma once

#include <string_view>

#include "import/sheet.hpp"

namespace colla::importer {

// Throws ImportError.
Sheet readMusicXml(std::string_view bytes);

}  // namespace colla::importer
