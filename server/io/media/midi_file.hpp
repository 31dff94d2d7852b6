// Standard MIDI Files on disk.
#pragma once

#include <string>
#include <vector>

#include "import/midi/parser.hpp"
#include "server/io/media/media_error.hpp"

namespace colla::media {

using importer::midi::MidiBytes;
using importer::midi::TimedMidi;

// Judges by the content, and by the name where the content is not MIDI. Never throws.
bool isMidiFile(const std::string& path);

// Throws MediaError when the file is unreadable or damaged, or has no notes.
std::vector<TimedMidi> readMidiFile(const std::string& path);

}  // namespace colla::media
