// The note model: a small recurrent network, the same for every key, that says how likely the sound
// is under each phase of a note on that key. It learnt from synthesised and sampled sound alone.
#pragma once

#include <array>
#include <span>

#include "listener/audio/taps.hpp"

namespace colla::listener {

constexpr int laneCount = 96;  // the keys from lowestPitch up, rounded to a whole number of vectors
using Lanes = std::array<float, laneCount>;
// The log likelihood of each phase, up to a constant for each key. In one more row, the log of how much more
// the sound on that key is like talk than like a note.
constexpr int talkRow = phaseCount;
using PhaseScores = std::array<Lanes, talkRow + 1>;

class NoteNetwork {
 public:
  enum class Kernel { best, portable };

  // Its keys lie `shift` bins, 0 to 2, above the semitones.
  explicit NoteNetwork(int shift, Kernel kernel = Kernel::best);
  NoteNetwork(const NoteNetwork&) = delete;
  NoteNetwork& operator=(const NoteNetwork&) = delete;

  void setPartials(std::span<const double> partials);
  void setTexture(Texture texture);
  void hear(const Features& features, PhaseScores& scores);

  static constexpr int inputCount = tapCount + Features::summaryCount + 2;
  static constexpr int embedCount = 64;
  static constexpr int stateCount = 48;
  static constexpr int outputCount = 8;  // the rows of PhaseScores, rounded up to whole tiles

  // One row of values for each unit, with the keys side by side.
  struct alignas(64) Activity {
    std::array<Lanes, embedCount + stateCount> hidden{};
    std::array<Lanes, 2 * stateCount> cells{};
    std::array<Lanes, outputCount> outputs{};
    std::array<const float*, inputCount> inputs{};
    std::array<const float*, embedCount + stateCount> hiddenRows{};
    const float* weights = nullptr;
  };

 private:
  // A plane is dealt into three rows of semitones, so that a tap is one run of memory for all keys.
  static constexpr int margin = 32;  // semitones below key 0
  using Row = std::array<float, margin + laneCount + 64>;

  Activity activity_;
  int shift_;
  void (*step_)(Activity&);
  std::array<std::array<Row, binsPerSemitone>, Features::planeCount> rows_{};
  std::array<Lanes, inputCount - tapCount> context_{};
  Lanes zeros_{};
};

}  // namespace colla::listener
