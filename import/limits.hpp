// What a file may ask of the importer. A symphony of 20 parts and 1,000 bars needs a tenth to a third.
#pragma once

#include <cstddef>
#include <cstdint>

namespace colla::importer::limits {

constexpr std::size_t archiveEntries = 1000;
constexpr std::size_t xmlBytes = 128 << 20;   // unpacked
constexpr std::size_t xmlItems = 12'000'000;  // tags and attributes
constexpr int xmlDepth = 64;
constexpr std::size_t parts = 256;
constexpr std::size_t bars = 50'000;       // as written, and with the repeats written out
constexpr std::size_t notes = 2'000'000;   // likewise; controllers, marks and ornaments' notes count too
constexpr std::size_t tones = 10'000'000;  // pitches in all events, tied ones included
constexpr std::int64_t barBeats = 10'000;
constexpr std::int64_t beats = 1'000'000;
constexpr int passes = 100;  // of one repeat
constexpr unsigned quantize = 96;
constexpr std::size_t nameBytes = 200;  // kept of a title, a name or a mark

constexpr int lowestCents = 100;
constexpr int highestCents = 12'700;
constexpr double slowestTempo = 1;
constexpr double fastestTempo = 10'000;

}  // namespace colla::importer::limits
