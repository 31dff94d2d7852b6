// The score's rival: notes of any pitch at any time, as talk, tuning or another piece would give.
#pragma once

#include <array>

#include "listener/audio/match.hpp"

namespace colla::listener {

class OtherSound {
 public:
  // Takes a hop of `step` seconds, and returns how well it fits, in nats as Match counts them. `belief` is
  // the chance that the player is not playing the score.
  float hear(const Match& match, float step, float belief);

  // Scales the chance that the next note is the player's, from 1 down. The longer other sound has gone
  // on, and the more lately, the likelier it is to go on.
  float trust() const;
  // Whether it is more than a stray note or a tuning A.
  bool busy() const;

 private:
  // The weight of each key and age in hops of the latest note. The shortest hop needs them all.
  std::array<Lanes, 35> fresh_{};
  Lanes held_{};    // and of its being older
  float free_ = 1;  // the weight that another note may follow
  float idle_ = 1;  // and that none sounds
  float total_ = 1;
  float heard_ = 0;  // notes, whoever played them
  // Its notes: all since the score was last played, and the latest.
  float notes_ = 0, recent_ = 0;
  float quiet_ = 0;  // seconds since the last
};

}  // namespace colla::listener
