#include "server/io/media/midi_file.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>

#include "server/io/media/file_check.hpp"
#include "server/support/text.hpp"

namespace colla::media {
namespace {

constexpr std::size_t largestFile = std::size_t{64} << 20;  // bytes; a whole opera takes a few MB

std::string readStart(const std::string& path, std::size_t most) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return {};
  std::string bytes(std::min<std::uintmax_t>(std::filesystem::file_size(path, error), most), '\0');
  std::ifstream file(path, std::ios::binary);
  bytes.resize(file.read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

}  // namespace

bool isMidiFile(const std::string& path) {
  const std::string extension = server::lowercase(std::filesystem::path(path).extension());
  return importer::midi::looksLikeMidi(readStart(path, 12)) || extension == ".mid" || extension == ".midi";
}

std::vector<TimedMidi> readMidiFile(const std::string& path) {
  checkReadable(path);
  const std::string bytes = readStart(path, largestFile + 1);
  if (bytes.size() > largestFile) throw MediaError(path + ": a MIDI file may be 64 MB at most");
  std::vector<TimedMidi> timeline;
  try {
    timeline = toTimeline(importer::midi::parseMidi(bytes));
  } catch (const importer::midi::MidiError& error) {
    throw MediaError(path + ": " + error.what());
  }
  const auto isNote = [](const TimedMidi& message) {
    return message.bytes[0] >> 4 == 9 && message.bytes[2] > 0;
  };
  if (std::none_of(timeline.begin(), timeline.end(), isNote))
    throw MediaError(path + ": the file holds no notes");
  return timeline;
}

}  // namespace colla::media
