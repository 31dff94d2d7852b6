// The score's rival: notes of any pitch at any time, as talk, tuning or another piece would give.
#pragma once

#include <array>

#include "listener/audio/match.hpp"
#include "listener/audio/sound_trust.hpp"

namespace colla::listener {

class OtherSound {
 public:
  // Takes a hop, and returns how well it fits, in nats as Match counts them. `belief` is the chance that
  // the player is not playing the score.
  float hear(const Context& context, const Evidence& evidence, float belief);

  SoundTrust trust;

 private:
  Lanes noteRates(const Context& context) const;
  float hearNotes(const Match& match, Lanes begun, float step);
  float hearTalk(const Evidence& evidence, float step);

  // The weight of each key and age in hops of the latest note. The shortest hop needs them all.
  std::array<Lanes, 35> fresh_{};
  Lanes held_{};    // and of its being older
  float free_ = 1;  // the weight that another note may follow
  float idle_ = 1;  // and that none sounds
  float total_ = 1;
  float aged_ = 0;     // the chance that a note has just ceased to be fresh
  float talk_ = 0.1F;  // and that the sound is talk and not music
};

}  // namespace colla::listener
