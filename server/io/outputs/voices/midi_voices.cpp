#include "server/io/outputs/voices/midi_voices.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace colla::server::outputs {
namespace {

constexpr int bankHigh = 0, bankLow = 32, allSoundOff = 120, allNotesOff = 123;
constexpr int noBend = 8192;

}  // namespace

MidiVoices::MidiVoices(int channels, Send send) : send_(std::move(send)), channels_(channels) {}

void MidiVoices::send(MidiEvent::Status status, int channel, int first, int second) const {
  send_({status, static_cast<std::uint8_t>(channel), static_cast<std::uint8_t>(first),
         static_cast<std::uint8_t>(second)});
}

void MidiVoices::play(const Gesture& gesture, int fixed) {
  ++gestures_;
  if (gesture.kind == Gesture::Kind::release) return release(gesture);
  parts_[gesture.part].take(gesture);
  if (gesture.kind == Gesture::Kind::strike) return strike(gesture, fixed);

  bool placed = false;
  for (int index = 0; index < std::ssize(channels_); ++index) {
    if (channels_[index].part != gesture.part) continue;
    // To send a program again is how a bank is taken up.
    if (gesture.kind == Gesture::Kind::program) channels_[index].told.program.reset();
    tune(index, gesture.part, channels_[index].detune);
    placed = true;
  }
  // So parts get channels in the order that they are declared in.
  const int index = choose(gesture.part, 0, fixed);
  if (!placed && (fixed != 0 || channels_[index].part.empty())) tune(index, gesture.part, 0);
}

void MidiVoices::strike(const Gesture& gesture, int fixed) {
  release(gesture);
  const int key = static_cast<int>(std::lround(gesture.pitch));
  const double detune = parts_[gesture.part].drums ? 0 : std::round((gesture.pitch - key) * 100) / 100;
  const int index = choose(gesture.part, detune, fixed);
  tune(index, gesture.part, detune);
  if (channels_[index].keys[key]++ > 0) send(MidiEvent::noteOff, index, key);
  send(MidiEvent::noteOn, index, key, gesture.value);
  notes_[{gesture.part, gesture.pitch}] = {index, key};
}

void MidiVoices::release(const Gesture& gesture) {
  const auto note = notes_.extract({gesture.part, gesture.pitch});
  if (!note) return;
  const Key held = note.mapped();
  Channel& channel = channels_[held.channel];
  channel.used = gestures_;
  if (--channel.keys[held.key] > 0) return;
  channel.keys.erase(held.key);
  send(MidiEvent::noteOff, held.channel, held.key);
}

// Its own channel, an unused one, the one that has been idle longest, or else the most alike.
int MidiVoices::choose(const std::string& part, double detune, int fixed) const {
  const Timbre& timbre = parts_.at(part);
  if (fixed != 0) return fixed - 1;
  if (timbre.drums) return drumChannel;
  const auto cost = [&](int index) {
    const Channel& channel = channels_[index];
    const bool own = channel.part == part && channel.detune == detune;
    const bool busy = !channel.keys.empty();
    const int unlike =
        std::abs(channel.told.program.value_or(1) - timbre.program.value_or(1));  // families are neighbours
    return std::tuple(index == drumChannel, channel.reserved, !own, !channel.part.empty(), busy,
                      busy && channel.detune != detune, busy ? unlike : 0, channel.used);
  };
  int best = 0;
  for (int index = 1; index < std::ssize(channels_); ++index) {
    if (cost(index) < cost(best)) best = index;
  }
  return best;
}

// Sends whatever the channel lacks to sound as the part does.
void MidiVoices::tune(int index, const std::string& part, double detune) {
  Channel& channel = channels_[index];
  Timbre& told = channel.told;
  const Timbre& wanted = parts_.at(part);
  channel.part = part;
  channel.detune = detune;
  channel.used = gestures_;

  const auto set = [&](int number, int value) {
    const auto [entry, isNew] = told.controllers.try_emplace(number, value);
    if (!isNew && std::exchange(entry->second, value) == value) return;
    send(MidiEvent::control, index, number, value);
    if (number == bankHigh || number == bankLow) told.program.reset();
  };
  for (const auto& entry : told.controllers) {
    if (!wanted.controllers.contains(entry.first)) set(entry.first, restingValue(entry.first));
  }
  for (const auto& [number, value] : wanted.controllers) set(number, value);
  if (wanted.program && told.program != wanted.program) {
    told.program = wanted.program;
    send(MidiEvent::program, index, *wanted.program - 1);
  }
  const double bend = wanted.bend + detune;
  if (bend == told.bend) return;
  told.bend = bend;
  const int value = std::clamp(static_cast<int>(std::lround(noBend * (1 + bend / bendRange))), 0, 16383);
  send(MidiEvent::bend, index, value & 0x7f, value >> 7);
}

void MidiVoices::reset(const std::vector<int>& reserved) {
  for (int index = 0; index < std::ssize(channels_); ++index) {
    Channel& channel = channels_[index];
    for (const auto& key : channel.keys) send(MidiEvent::noteOff, index, key.first);
    for (const auto& [number, value] : channel.told.controllers) {
      const bool pedal = number == sustainPedal || number == sostenutoPedal;
      if (pedal || value != restingValue(number))
        send(MidiEvent::control, index, number, restingValue(number));
    }
    if (channel.told.bend != 0) send(MidiEvent::bend, index, 0, noBend >> 7);
    // A port that went away may have lost some releases.
    if (!channel.part.empty()) send(MidiEvent::control, index, allNotesOff);
    channel = {};
  }
  for (const int fixed : reserved) channels_[fixed - 1].reserved = true;
  parts_.clear();
  notes_.clear();
}

void MidiVoices::cut() {
  for (int index = 0; index < std::ssize(channels_); ++index) {
    for (const int controller : {sustainPedal, allNotesOff, allSoundOff})
      send(MidiEvent::control, index, controller);
  }
}

}  // namespace colla::server::outputs
