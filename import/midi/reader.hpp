// From a Standard MIDI File to a sheet. Each channel of each track that has notes is a part.
#pragma once

#include <string_view>

#include "import/sheet.hpp"

namespace colla::importer {

// `quantize` is steps a beat, or 0. Throws ImportError and midi::MidiError.
Sheet readMidi(std::string_view bytes, unsigned quantize);

}  // namespace colla::importer
