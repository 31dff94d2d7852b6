// What a General MIDI synthesiser would remember: each channel's instrument and tuning.
#pragma once

#include <array>
#include <string_view>

#include "import/midi/parser.hpp"

namespace colla::importer {

class ChannelStates {
 public:
  ChannelStates() { channels_[9].drums = true; }

  void take(const midi::MidiBytes& message);
  void takeExclusive(std::string_view data);

  int program(int channel) const;
  // How a key sounds now.
  int cents(int channel, int key) const;

 private:
  static constexpr int noParameter = 0x3fff, centre = 0x2000;

  struct Channel {
    int program = 1;
    bool drums = false;
    int bend = centre;
    int parameter = noParameter;
    std::array<int, 3> registered{2 << 7, centre, centre};  // the bend's range, fine and coarse tuning
    std::array<double, 12> scale{};                         // cents
  };

  static void control(Channel& channel, int number, int value);
  void takeRoland(std::string_view data);
  void takeScale(std::string_view data, std::size_t width);

  std::array<Channel, 16> channels_;
  double fine_ = 0, coarse_ = 0;  // cents
};

}  // namespace colla::importer
