// How far the next note is trusted to be the player's. The more other music there has been, the less.
#pragma once

namespace colla::listener {

// How much like the end of a wait a silence of these seconds is, from 0 to 1.
float pauseOf(float gap);

class Trust {
 public:
  // The notes of other music running, after which a start is known to have been false.
  static constexpr float falseStartNotes = 5;

  // A note comes at this time.
  void advanceTo(double time);
  // It has been decoded, and has fired this many cues. `strays` counts the notes of other music up to
  // it, and is 0 for a note of the score.
  void hear(float strays, int cues);
  // The notes that began the score were other music after all.
  void takeBackStart();

  float level() const;  // from 1 down
  // The chance that a note is the entry of a player who has waited through `strays` notes of other
  // music, the last of them `gap` seconds ago.
  float entryChance(float strays, float gap) const;
  // Scales the chance of a leap out of such a wait.
  float leapScale(float strays, float gap) const;
  // The notes of other music just now. They fade with each note of the score.
  float lately() const { return lately_; }

 private:
  double time_ = 0;
  float heard_ = 0;  // notes of other music, since the score was last followed for a while
  float lately_ = 0;
  float running_ = 0;  // notes since the last of the score
  int cues_ = 0;       // since other music last went on for `falseStartNotes`
};

}  // namespace colla::listener
