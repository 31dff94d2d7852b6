#include "import/midi/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "import/limits.hpp"
#include "import/midi/channel_states.hpp"

namespace colla::importer {
namespace {

using midi::MidiTrack;

constexpr std::uint8_t trackName = 3, instrumentName = 4, marker = 6, midiPort = 0x21, endOfTrack = 0x2f,
                       setTempo = 0x51, timeSignature = 0x58;
constexpr int allSoundOff = 120, allNotesOff = 123;
// Modulation, volume, pan, expression and the pedals.
constexpr std::array carried{1, volumeController, panController, 11, sustainPedal, sostenutoPedal, softPedal};

int byteAt(const std::string& data, std::size_t index) { return static_cast<std::uint8_t>(data[index]); }

const MidiTrack::Meta* findMeta(const MidiTrack& track, std::uint8_t type) {
  const auto found =
      std::find_if(track.metas.begin(), track.metas.end(),
                   [type](const MidiTrack::Meta& meta) { return meta.type == type && !meta.data.empty(); });
  return found == track.metas.end() ? nullptr : &*found;
}

std::string metaText(const MidiTrack& track, std::uint8_t type) {
  const MidiTrack::Meta* meta = findMeta(track, type);
  return meta ? tidyText(meta->data) : "";
}

class MidiReader {
 public:
  MidiReader(std::string_view bytes, unsigned quantize)
      : file_(midi::parseMidi(bytes)), quantize_(quantize) {}

  Sheet read() {
    sheet_.performed = true;
    findParts();
    play();
    Fraction end;
    for (const Part& part : sheet_.parts) {
      for (const Note& note : part.notes) end = std::max(end, note.end());
    }
    drawBars(end);
    for (Part& part : sheet_.parts) {
      for (Note& note : part.notes) note.spot = spotOf(note.spot.at);
      for (Control& control : part.controls) control.spot = spotOf(std::min(control.spot.at, end));
    }
    for (const auto& [part, at] : bends_)
      sheet_.warnings.add(part, spotOf(at).bar, "a pitch bend during a note is left out");
    for (const auto& [part, at] : unended_)
      sheet_.warnings.add(part, spotOf(at).bar, "a note is never released, and ends with its track");
    for (const auto& [part, at] : inaudible_)
      sheet_.warnings.add(part, spotOf(at).bar, "a note outside the range of MIDI keys is left out");
    readMarks(end);
    return std::move(sheet_);
  }

 private:
  struct Item {
    std::uint64_t tick = 0;
    std::size_t track = 0;
    const midi::MidiBytes* message = nullptr;
    const std::string* exclusive = nullptr;
  };
  // A part's place in the file, and the notes that it has down, by key.
  struct Player {
    std::size_t track = 0;
    int channel = 0;
    std::map<int, std::deque<std::size_t>> down{};
  };

  // A file that counts in seconds is read at the default tempo.
  Fraction beats(std::uint64_t tick) const {
    const Fraction perBeat = file_.ticksPerQuarter > 0
                                 ? file_.ticksPerQuarter
                                 : Fraction::near(file_.ticksPerSecond * 60 / defaultTempo);
    if (static_cast<double>(tick) > perBeat.real() * limits::beats)
      throw ImportError(fmt::format("it lasts more than {} beats", limits::beats));
    return Fraction(static_cast<std::int64_t>(tick)) / perBeat;
  }
  Fraction onGrid(std::uint64_t tick) const {
    return quantize_ == 0 ? beats(tick) : Fraction(std::llround(beats(tick).real() * quantize_), quantize_);
  }

  // A message counts once in its track, and once for each part that hears it.
  void spend(std::size_t messages) {
    work_ += messages;
    if (work_ > 4 * limits::notes) throw ImportError("it has too many notes and controllers");
  }

  void findParts() {
    for (std::size_t index = 0; index < file_.tracks.size(); ++index) {
      const MidiTrack& track = file_.tracks[index];
      const MidiTrack::Meta* port = findMeta(track, midiPort);
      ports_.push_back(port ? byteAt(port->data, 0) : 0);
      spend(track.messages.size() + track.exclusives.size());
      std::set<int> channels;
      for (const MidiTrack::Message& message : track.messages) {
        if (message.bytes[0] >> 4 == 9 && message.bytes[2] > 0) channels.insert(message.bytes[0] & 15);
      }
      // The first track's name is the piece's, unless that track is one player among several.
      std::string name = metaText(track, trackName);
      if (index == 0 && (file_.format == 0 || channels.empty())) sheet_.title = std::exchange(name, {});
      if (name.empty()) name = metaText(track, instrumentName);
      for (const int channel : channels) {
        players_.push_back({index, channel});
        listening_[{ports_.back(), channel}].push_back(sheet_.parts.size());
        sheet_.parts.push_back({partName(name, index, channel, channels.size() > 1)});
      }
      if (players_.size() > limits::parts)
        throw ImportError(fmt::format("it has more than {} parts", limits::parts));
    }
    if (players_.empty()) throw ImportError("it holds no notes");
  }

  std::string partName(const std::string& name, std::size_t track, int channel, bool shared) const {
    if (name.empty() && file_.tracks.size() == 1) return fmt::format("Channel {}", channel + 1);
    const std::string base = name.empty() ? fmt::format("Track {}", track + 1) : name;
    return shared ? fmt::format("{} channel {}", base, channel + 1) : base;
  }

  void play() {
    std::vector<Item> items;
    for (std::size_t track = 0; track < file_.tracks.size(); ++track) {
      for (const MidiTrack::Meta& meta : file_.tracks[track].exclusives)
        items.push_back({meta.tick, track, nullptr, &meta.data});
      for (const MidiTrack::Message& message : file_.tracks[track].messages)
        items.push_back({message.tick, track, &message.bytes});
    }
    std::stable_sort(items.begin(), items.end(),
                     [](const Item& a, const Item& b) { return a.tick < b.tick; });
    for (const Item& item : items) {
      ChannelStates& channels = synthesisers_[ports_[item.track]];
      if (item.exclusive) {
        channels.takeExclusive(*item.exclusive);
        continue;
      }
      channels.take(*item.message);
      for (const std::size_t part : listening_[{ports_[item.track], (*item.message)[0] & 15}])
        take(part, item, channels);
    }
    for (std::size_t part = 0; part < players_.size(); ++part) {
      const MidiTrack& track = file_.tracks[players_[part].track];
      std::uint64_t last = track.messages.back().tick;
      if (!track.metas.empty() && track.metas.back().type == endOfTrack) last = track.metas.back().tick;
      for (const auto& [key, notes] : players_[part].down) {
        const Note& note = sheet_.parts[part].notes[notes.front()];
        if (note.program != drumKit) unended_.emplace_back(part, note.spot.at);
      }
      releaseAll(part, last);
    }
  }

  void take(std::size_t index, const Item& item, const ChannelStates& channels) {
    Player& player = players_[index];
    Part& part = sheet_.parts[index];
    const int kind = (*item.message)[0] >> 4, key = (*item.message)[1], value = (*item.message)[2];
    spend(1);
    if (kind == 0xb && (key == allSoundOff || key >= allNotesOff)) {
      releaseAll(index, item.tick);
    } else if (kind == 0xb && std::find(carried.begin(), carried.end(), key) != carried.end()) {
      part.controls.push_back({{0, onGrid(item.tick)}, key, value});
    } else if (kind == 0xe && !player.down.empty()) {
      bends_.emplace_back(index, beats(item.tick));
    } else if (item.track != player.track) {
      return;
    } else if (kind == 9 && value > 0) {
      const int cents = channels.cents(player.channel, key);
      if (cents < limits::lowestCents || cents > limits::highestCents) {
        inaudible_.emplace_back(index, beats(item.tick));
        return;
      }
      player.down[key].push_back(part.notes.size());
      part.notes.push_back({.spot = {0, onGrid(item.tick)},
                            .cents = cents,
                            .velocity = value,
                            .program = channels.program(player.channel)});
    } else if (const auto down = player.down.find(key);
               (kind == 8 || kind == 9) && down != player.down.end()) {
      release(part.notes[down->second.front()], item.tick);
      down->second.pop_front();
      if (down->second.empty()) player.down.erase(down);
    }
  }

  // Sequencers write drum strokes with no length at all.
  void release(Note& note, std::uint64_t tick) const {
    note.length = onGrid(tick) - note.spot.at;
    if (note.length <= 0) note.length = {1, quantize_ > 0 ? quantize_ : 8};
  }

  void releaseAll(std::size_t part, std::uint64_t tick) {
    for (const auto& [key, notes] : std::exchange(players_[part].down, {})) {
      for (const std::size_t note : notes) release(sheet_.parts[part].notes[note], tick);
    }
  }

  // Of those on one tick, the last counts.
  std::map<std::uint64_t, const std::string*> metas(std::uint8_t type) const {
    std::map<std::uint64_t, const std::string*> found;
    for (const MidiTrack& track : file_.tracks) {
      for (const MidiTrack::Meta& meta : track.metas) {
        if (meta.type == type) found[meta.tick] = &meta.data;
      }
    }
    return found;
  }

  void drawBars(Fraction end) {
    if (end == 0) throw ImportError("it holds no notes within the range of MIDI keys");
    std::map<Fraction, Meter> changes;
    for (const auto& [tick, data] : metas(timeSignature)) {
      if (data->size() >= 2 && byteAt(*data, 0) > 0 && byteAt(*data, 1) <= 7)
        changes[onGrid(tick)] = {byteAt(*data, 0), 1 << byteAt(*data, 1)};
    }
    Meter meter;
    auto change = changes.begin();
    for (Fraction at; at < end; at = at + sheet_.measures.back().length) {
      if (starts_.size() == limits::bars)
        throw ImportError(fmt::format("it has more than {} bars", limits::bars));
      if (change != changes.end() && change->first <= at) meter = (change++)->second;
      Fraction next = std::min(at + meter.length(), end);
      if (change != changes.end()) next = std::min(next, change->first);
      starts_.push_back(at);
      sheet_.measures.push_back({std::to_string(starts_.size()), next - at, meter});
    }
  }

  Spot spotOf(Fraction at) const {
    const std::size_t bar = std::upper_bound(starts_.begin(), starts_.end(), at) - starts_.begin() - 1;
    return {bar, at - starts_[bar]};
  }

  void readMarks(Fraction end) {
    for (const auto& [tick, data] : metas(setTempo)) {
      if (file_.ticksPerQuarter == 0 || beats(tick) >= end) break;
      const double bpm = 60e6 / (byteAt(*data, 0) << 16 | byteAt(*data, 1) << 8 | byteAt(*data, 2));
      const Spot spot = spotOf(onGrid(tick));
      if (bpm > limits::fastestTempo) {
        sheet_.warnings.add(Warnings::wholeScore, spot.bar, "an impossible tempo is left out");
      } else {
        sheet_.tempos.push_back({spot, bpm});
      }
    }
    for (const auto& [tick, data] : metas(marker)) {
      if (onGrid(tick) < end) sheet_.rehearsals.push_back({spotOf(onGrid(tick)), tidyText(*data)});
    }
  }

  const midi::MidiSequence file_;
  const unsigned quantize_;
  Sheet sheet_;
  std::vector<int> ports_;                                             // of each track
  std::map<int, ChannelStates> synthesisers_;                          // by port
  std::vector<Player> players_;                                        // of each part
  std::map<std::pair<int, int>, std::vector<std::size_t>> listening_;  // the parts on a port's channel
  std::vector<Fraction> starts_;                                       // of each bar
  std::vector<std::pair<std::size_t, Fraction>> bends_, unended_, inaudible_;
  std::size_t work_ = 0;
};

}  // namespace

Sheet readMidi(std::string_view bytes, unsigned quantize) { return MidiReader(bytes, quantize).read(); }

}  // namespace colla::importer
