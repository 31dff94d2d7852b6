// Proposes places that the player may have leapt to without the score's leave. The work for a note
// is bounded, whatever the length of the score.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "listener/model/chart.hpp"
#include "listener/model/pace.hpp"
#include "listener/model/restarts.hpp"

namespace colla::listener {

struct Leap {
  int node = 0;
  float chance = 0;    // in any performance; a decoder scales it by how much it trusts one note
  float practice = 0;  // and the chance that a player who is practising has gone back here
  float onward = 0;    // the part of `chance` that is a short cut ahead
};

class LeapFinder {
 public:
  LeapFinder(const Chart& chart, const Restarts& restarts);

  // Tells it of a note that has begun `pause` seconds after the one before it.
  void hear(int pitch, float pause);
  // The events that begin with that note, for a player last known at `from`. `started` says that
  // the player has been heard at all. The span lasts until the next call.
  std::span<const Leap> propose(int from, bool started, const Pace& pace);

 private:
  // For each key, the events that have it, in order.
  struct Index {
    std::vector<std::uint32_t> starts;
    std::vector<int> nodes;
    std::span<const int> operator[](std::size_t key) const {
      return std::span(nodes).subspan(starts[key], starts[key + 1] - starts[key]);
    }
  };

  // How the player left the last known place.
  struct Departure {
    int from = 0;
    float chance = 0;    // of a leap to one near place
    float stopped = 0;   // 0 for a note that came in time, to 1 after a full stop
    float leisure = 0;   // 0 in the middle of a run, to 1
    float practice = 0;  // the chance that they have broken off to play something again
  };

  void offer(int node, const Departure& departure, float floor);
  void add(std::span<const int> nodes, const Departure& departure, float floor);
  void addRestarts(const Departure& departure);

  const Chart& chart_;
  const Restarts& restarts_;
  Index index_;                 // by one pitch, and by the pitches of two or three events running
  std::array<int, 3> heard_{};  // the latest pitch, and the highest of each of the two chords before
  int top_ = 0;                 // of the latest chord
  float pause_ = 0;
  std::size_t turn_ = 0;
  std::vector<Leap> leaps_;
};

}  // namespace colla::listener
