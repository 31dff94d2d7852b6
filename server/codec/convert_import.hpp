// The parts of MusicXML and MIDI files, and the choice among them.
#pragma once

#include "colla/v1/import.pb.h"
#include "import/import.hpp"

namespace colla::server::codec {

importer::ImportOptions toImportOptions(const v1::PartChoice& choice);
void fill(v1::PartChoice& out, const importer::ImportOptions& options);
// Throws Failure for the list of a damaged file.
void fill(v1::Parts& out, const importer::PartList& list);

}  // namespace colla::server::codec
