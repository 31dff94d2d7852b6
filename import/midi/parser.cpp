#include "import/midi/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace colla::importer::midi {
namespace {

constexpr std::uint8_t metaStatus = 0xff, endOfTrack = 0x2f, setTempo = 0x51;

// Reads one stretch of the file, and knows its place in the whole for errors.
class Reader {
 public:
  Reader(std::string_view bytes, std::size_t offset, std::string name)
      : bytes_(bytes), offset_(offset), name_(std::move(name)) {}

  bool done() const { return bytes_.empty(); }
  [[noreturn]] void fail(std::string_view cause) const {
    throw MidiError(fmt::format("byte {}: {}", offset_, cause));
  }

  std::string_view take(std::size_t count) {
    if (count > bytes_.size()) fail(name_ + " is cut short");
    const std::string_view taken = bytes_.substr(0, count);
    bytes_.remove_prefix(count);
    offset_ += count;
    return taken;
  }
  Reader part(std::size_t count, std::string name) {
    if (count > bytes_.size())
      fail(fmt::format("{} is cut short: {} of its {} bytes are there", name, bytes_.size(), count));
    const std::size_t offset = offset_;
    return {take(count), offset, std::move(name)};
  }
  std::uint8_t peek() const {
    if (done()) fail(name_ + " is cut short");
    return static_cast<std::uint8_t>(bytes_[0]);
  }
  std::uint32_t number(std::size_t size) {
    std::uint32_t value = 0;
    for (const char byte : take(size)) value = value << 8 | static_cast<std::uint8_t>(byte);
    return value;
  }
  std::uint32_t variableNumber() {
    std::uint32_t value = 0;
    for (int i = 0; i < 4; ++i) {
      const std::uint32_t byte = number(1);
      value = value << 7 | (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    fail("a time or a length runs past four bytes");
  }
  std::uint8_t data() {
    if (peek() >= 0x80) fail("a message lacks a data byte");
    return number(1);
  }

 private:
  std::string_view bytes_;
  std::size_t offset_;
  std::string name_;
};

MidiTrack parseTrack(Reader in) {
  MidiTrack track;
  std::uint64_t tick = 0;
  // By the standard, meta and system-exclusive events end a running status. Real files run on.
  std::uint8_t running = 0;
  while (!in.done()) {
    tick += in.variableNumber();
    if (in.peek() < 0x80 && running == 0) in.fail("a data byte has no status byte before it");
    const std::uint8_t status = in.peek() < 0x80 ? running : in.number(1);
    if (status == metaStatus) {
      const std::uint8_t type = in.number(1);
      const std::string_view data = in.take(in.variableNumber());
      if (type == setTempo && (data.size() < 3 || data.starts_with(std::string_view("\0\0\0", 3))))
        in.fail("a tempo is empty or 0");
      track.metas.push_back({tick, type, std::string(data)});
      if (type == endOfTrack) break;
    } else if (status == 0xf0 || status == 0xf7) {
      track.exclusives.push_back({tick, status, std::string(in.take(in.variableNumber()))});
    } else if (status > 0xf0) {
      // Clocks and the like do not belong in a file, but recorders leave them there.
      in.take(status == 0xf2 ? 2 : status == 0xf1 || status == 0xf3 ? 1 : 0);
    } else {
      running = status;
      MidiBytes bytes{status, in.data(), 0};
      if (status >> 4 != 0xc && status >> 4 != 0xd) bytes[2] = in.data();
      track.messages.push_back({tick, bytes});
    }
  }
  return track;
}

// Returns the number of tracks.
std::size_t parseHeader(Reader in, MidiSequence& sequence) {
  sequence.format = static_cast<int>(in.number(2));
  if (sequence.format == 2) in.fail("format 2 holds separate pieces; save the file as format 0 or 1");
  if (sequence.format > 2) in.fail(fmt::format("there is no format {}", sequence.format));
  const std::size_t tracks = in.number(2);
  const std::uint32_t division = in.number(2);
  if (division < 0x8000) {
    sequence.ticksPerQuarter = static_cast<int>(division);
  } else {
    const std::uint32_t frames = 256 - (division >> 8);
    sequence.ticksPerSecond = (frames == 29 ? 30000.0 / 1001 : frames) * (division & 0xff);
  }
  if (sequence.ticksPerQuarter == 0 && sequence.ticksPerSecond == 0) in.fail("the division of time is 0");
  return tracks;
}

}  // namespace

bool looksLikeMidi(std::string_view bytes) {
  return bytes.starts_with("MThd") ||
         (bytes.size() >= 12 && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "RMID");
}

MidiSequence parseMidi(std::string_view bytes) {
  Reader in(bytes, 0, "the file");
  // An RMID file wraps a standard one.
  const std::size_t start = looksLikeMidi(bytes) ? bytes.find("MThd") : bytes.npos;
  if (start == bytes.npos) in.fail("this is not a MIDI file, which begins with \"MThd\"");
  in.take(start + 4);
  MidiSequence sequence;
  const std::size_t count = parseHeader(in.part(in.number(4), "the header"), sequence);
  while (sequence.tracks.size() < count) {
    if (in.done())
      in.fail(
          fmt::format("the file is cut short: {} of its {} tracks are there", sequence.tracks.size(), count));
    const bool isTrack = in.take(4) == "MTrk";
    Reader chunk =
        in.part(in.number(4), isTrack ? fmt::format("track {}", sequence.tracks.size() + 1) : "a chunk");
    if (isTrack) sequence.tracks.push_back(parseTrack(std::move(chunk)));
  }
  return sequence;
}

std::vector<TimedMidi> toTimeline(const MidiSequence& sequence) {
  std::vector<MidiTrack::Message> messages;
  std::vector<MidiTrack::Meta> tempos;
  for (const MidiTrack& track : sequence.tracks) {
    messages.insert(messages.end(), track.messages.begin(), track.messages.end());
    for (const MidiTrack::Meta& meta : track.metas) {
      if (meta.type == setTempo && sequence.ticksPerQuarter > 0) tempos.push_back(meta);
    }
  }
  const auto earlier = [](const auto& a, const auto& b) { return a.tick < b.tick; };
  std::stable_sort(messages.begin(), messages.end(), earlier);
  std::stable_sort(tempos.begin(), tempos.end(), earlier);

  // A file with no tempo goes at 120 quarters a minute.
  double tickLength =
      sequence.ticksPerQuarter > 0 ? 0.5 / sequence.ticksPerQuarter : 1 / sequence.ticksPerSecond;
  double base = 0;
  std::uint64_t baseTick = 0;
  auto tempo = tempos.begin();
  std::vector<TimedMidi> timeline;
  timeline.reserve(messages.size());
  for (const MidiTrack::Message& message : messages) {
    for (; tempo != tempos.end() && tempo->tick <= message.tick; ++tempo) {
      base += static_cast<double>(tempo->tick - baseTick) * tickLength;
      baseTick = tempo->tick;
      tickLength = Reader(tempo->data, 0, "a tempo").number(3) * 1e-6 / sequence.ticksPerQuarter;
    }
    timeline.push_back(
        {std::chrono::duration<double>(base + static_cast<double>(message.tick - baseTick) * tickLength),
         message.bytes});
  }
  return timeline;
}

}  // namespace colla::importer::midi
