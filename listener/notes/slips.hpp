// How far one hypothesis takes the player to be from the written notes, and so what each kind of slip costs
// it.
#pragma once

#include "listener/model/chart.hpp"

namespace colla::listener {

class Slips {
 public:
  // The chance that the next note is as written.
  float rightChance() const;
  // That an event is begun with one given wrong pitch, `near` its own or not.
  float wrongChance(bool near) const;
  // For each second, that one given pitch is added `gap` seconds after the last note, in an event
  // that lasts `seconds`.
  float extraRate(bool near, float gap, float seconds) const;
  // That an event with this many keys to strike is left out.
  float missChance(const Node& node, int keys) const;
  // That this many notes of a chord are left out or come late; and that one more is played.
  float dropChance(int dropped) const;
  float keepChance() const;

  // Each note is heard, and then added if it was a slip.
  void hear(float gap);
  void add();
  // A chord of two keys or more is over.
  void leave(int keys, int dropped);
  // After a leap: the bar is no longer messy, and the chords are as thin as they were.
  Slips rested() const;

 private:
  float shakiness() const;

  float recent_ = 0;    // the share of the last notes that were not as written
  float thinness_ = 0;  // and of the notes of the last chords that were left out
};

}  // namespace colla::listener
