// How far the next note is trusted to be the player's, after the other sound that has been heard.
#pragma once

#include "listener/audio/evidence.hpp"

namespace colla::listener {

class SoundTrust {
 public:
  // What is known of a hop, each as a chance.
  struct Hop {
    float note = 0;   // that a note has just been heard
    float other = 0;  // that the player is not playing the score
    float music = 0;  // that other sound is music and not talk
  };

  void hear(const Hop& hop, const Evidence& evidence, float step);
  // The notes that began the score were other sound after all.
  void takeBackStart();

  // From 1 down. `proven` is Context::proven.
  float level(bool proven) const;
  float heard() const { return heard_; }  // notes, whoever played them
  float music() const { return music_; }  // notes of other music, since the score was last played
  // Whether there is more than a stray note or a tuning A.
  bool busy() const;

 private:
  float heard_ = 0, music_ = 0;
  float recent_ = 0;  // the latest notes of any other sound
  float quiet_ = 0;   // seconds since the last
  float voiced_ = 0;  // the chance that a note has lately sounded
  float loudest_ = 0;
};

}  // namespace colla::listener
