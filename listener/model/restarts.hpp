// Where the player has gone back to. One who is practising will soon go back again, and most likely there.
#pragma once

#include <array>

namespace colla::listener {

class Restarts {
 public:
  struct Place {
    int node = -1;
    float share = 0;  // the chance that the next restart is here
  };

  // A run begins at this event, which counts as a place to go back to.
  explicit Restarts(int first = 0);

  // The player has broken off at `from`, and gone back to `node`.
  void add(int from, int node);
  // Another event has been played.
  void step() { ++since_; }

  // The chance that the player breaks off at this event, beyond what is usual in a concert.
  float rate(int from) const;
  const std::array<Place, 4>& places() const { return places_; }  // the latest first
  float shareOf(int node) const;
  bool any() const { return count_ > 0; }
  // Whether the last restart was at this event.
  bool isLatest(int node) const { return any() && node == places_[0].node; }

 private:
  std::array<Place, 4> places_;
  int end_ = 0;      // where the player last broke off
  float count_ = 0;  // of restarts
  float since_ = 0;  // events since the last
};

}  // namespace colla::listener
