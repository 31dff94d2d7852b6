#include "import/midi/channel_states.hpp"

#include <cmath>

#include "import/sheet.hpp"

namespace colla::importer {
namespace {

int byteAt(std::string_view data, std::size_t index) { return index < data.size() ? data[index] & 0x7f : 0; }

}  // namespace

void ChannelStates::take(const midi::MidiBytes& message) {
  Channel& channel = channels_[message[0] & 15];
  const int kind = message[0] >> 4;
  if (kind == 0xb) control(channel, message[1], message[2]);
  if (kind == 0xc) channel.program = message[1] + 1;
  if (kind == 0xe) channel.bend = message[2] << 7 | message[1];
}

void ChannelStates::control(Channel& channel, int number, int value) {
  int unused = 0;
  int& datum =
      channel.parameter < std::ssize(channel.registered) ? channel.registered[channel.parameter] : unused;
  switch (number) {
    case 0:  // General MIDI 2 has drums in bank 120 and the rest in 121; Yamaha's drums are in 127
      if (value == 120 || value == 121 || value == 127) channel.drums = value != 121;
      break;
    case 6: datum = value << 7; break;
    case 38: datum = (datum & ~0x7f) | value; break;
    case 98:
    case 99: channel.parameter = noParameter; break;
    case 100: channel.parameter = (channel.parameter & ~0x7f) | value; break;
    case 101: channel.parameter = value << 7 | (channel.parameter & 0x7f); break;
    case 121: channel.bend = centre; break;
    default: break;
  }
}

void ChannelStates::takeExclusive(std::string_view data) {
  const int maker = byteAt(data, 0), subject = byteAt(data, 2) << 8 | byteAt(data, 3);
  if (maker == 0x41 && subject == 0x4212 && data.size() >= 9) return takeRoland(data.substr(4));
  if (maker != 0x7e && maker != 0x7f) return;
  if (maker == 0x7e && (subject == 0x901 || subject == 0x903)) *this = {};
  if (maker == 0x7f && subject == 0x403 && data.size() >= 6)
    fine_ = 100.0 * ((byteAt(data, 5) << 7 | byteAt(data, 4)) - centre) / centre;
  if (maker == 0x7f && subject == 0x404 && data.size() >= 6) coarse_ = 100 * (byteAt(data, 5) - 64);
  if (subject == 0x808 || subject == 0x809) takeScale(data.substr(4), subject == 0x808 ? 1 : 2);
}

// A GS parameter: three bytes of address, its values, a checksum and the end mark.
void ChannelStates::takeRoland(std::string_view data) {
  const int block = byteAt(data, 1), address = byteAt(data, 2);
  if (byteAt(data, 0) != 0x40) return;
  if (block == 0 && address == 0x7f) *this = {};
  if (block >> 4 != 1) return;
  // The tenth channel comes first.
  const int part = block & 15;
  Channel& channel = channels_[part == 0 ? 9 : part <= 9 ? part - 1 : part];
  if (address == 0x15) channel.drums = byteAt(data, 3) != 0;
  for (int i = 0; address >= 0x40 && address + i < 0x4c && i + 5 < std::ssize(data); ++i)
    channel.scale[address + i - 0x40] = byteAt(data, 3 + i) - 64;
}

// Three bytes of channel bits, then the twelve semitones.
void ChannelStates::takeScale(std::string_view data, std::size_t width) {
  if (data.size() < 3 + 12 * width) return;
  const int chosen = byteAt(data, 0) << 14 | byteAt(data, 1) << 7 | byteAt(data, 2);
  for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
    for (std::size_t step = 0; step < 12 && (chosen >> channel & 1) != 0; ++step) {
      const int high = byteAt(data, 3 + step * width);
      channels_[channel].scale[step] =
          width == 1 ? high - 64 : 100.0 * ((high << 7 | byteAt(data, 4 + 2 * step)) - centre) / centre;
    }
  }
}

int ChannelStates::program(int channel) const {
  return channels_[channel].drums ? drumKit : channels_[channel].program;
}

int ChannelStates::cents(int channel, int key) const {
  const Channel& state = channels_[channel];
  if (state.drums) return 100 * key;
  const auto [range, fine, coarse] = state.registered;
  const double bend = (100.0 * (range >> 7) + (range & 0x7f)) * (state.bend - centre) / centre;
  const double tuning = 100.0 * (fine - centre) / centre + 100 * ((coarse >> 7) - 64) + fine_ + coarse_;
  return static_cast<int>(std::lround(100 * key + bend + tuning + state.scale[key % 12]));
}

}  // namespace colla::importer
