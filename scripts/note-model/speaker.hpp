// Talks and sings with the voices that speak.py has recorded. Both are made in the same way, by laying the
// voice's pulses out again, so that only their tune and their timing tell them apart.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "scripts/note-model/examples.hpp"

namespace colla::training {

class Speaker {
 public:
  // Throws if the folder has no voices.
  explicit Speaker(const std::filesystem::path& folder);

  // Talks from the start of a clip until `end`. `pitches` gets its MIDI pitch in each hop, or 0.
  std::vector<float> talk(Seconds end, double rate, std::vector<double>& pitches, Random& random) const;
  // A clip of the part, at any level, with a syllable on most notes.
  std::vector<float> sing(const Part& part, double rate, Random& random) const;

 private:
  // Places and lengths are in the voice's own samples.
  struct Pulse {
    double place = 0, period = 0;  // a period of 0 has no pitch
  };
  struct Vowel {
    double start = 0, end = 0;
  };
  struct Voice {
    double rate = 0;
    std::vector<float> samples;
    std::vector<Pulse> pulses;
    std::vector<Vowel> vowels;

    std::vector<Pulse>::const_iterator pulseBefore(double place) const;
  };
  // What the voice does in one step of time.
  struct Step {
    double place = 0, pitch = 60, level = 0;
  };

  static std::vector<float> utter(const Voice& voice, std::span<const Step> steps, double rate,
                                  Random& random);

  std::vector<Voice> voices_;
};

}  // namespace colla::training
