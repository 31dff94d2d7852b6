// Random music in random rooms, for the note model to learn from.
#pragma once

#include <span>
#include <vector>

#include "listener/audio/taps.hpp"
#include "listener/synthesis/instrument.hpp"

namespace colla::training {

using listener::Seconds;
using listener::Texture;
using listener::synthesis::Family;
using listener::synthesis::PlayedNote;
using listener::synthesis::Random;

constexpr Seconds clipLength{8};

struct Part {
  Family family = Family::struck;
  std::vector<PlayedNote> notes;  // in order
};

// Mostly a soloist for a melody, and mostly a piano or an ensemble for chords; now and then nobody,
// or nobody until some seconds in.
std::vector<Part> compose(Texture texture, Random& random);

double rms(const std::vector<float>& sound);

// From a few pairs of hands to a full house, from the start of a clip until `end`.
std::vector<float> applaud(Seconds end, double rate, Random& random);

// Adds knocks and coughs, a room, noise, hum and a microphone.
void record(std::vector<float>& sound, double rate, Random& random);

}  // namespace colla::training
