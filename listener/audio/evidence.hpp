// What one hop of sound says for and against the notes of a score.
#pragma once

#include <array>
#include <optional>

#include "listener/audio/note_network.hpp"
#include "listener/model/chart.hpp"

namespace colla::listener {

class Evidence {
 public:
  struct Tuning {
    float grid = 0;       // semitones above the nominal tuning, at which the keys are listened for
    float deviation = 0;  // semitones from the nearest of those keys to what sounds now
    float clarity = 0;    // how far its partials agree on that, 0 to 1
  };

  // Takes the scores of the keys that lie `third` bins above the semitones, 0 first.
  void take(int third, const PhaseScores& scores, Seconds hop = usualHop);

  // From now on, a key is looked for this many semitones higher.
  void transpose(int semitones) { transposition_ = semitones; }
  void setTuning(const Tuning& tuning) { tuning_ = tuning; }
  void setLevel(float level) { level_ = level; }

  float level() const { return level_; }  // see FeatureMaker::reference
  // Nothing so far has been loud enough to be taken for a note.
  bool faint() const;
  const Tuning& tuning() const { return tuning_; }
  // In nats a hop: the log odds that the key `shift` semitones above `key` is in a fresh phase, against its
  // being old or silent.
  float fresh(Phase phase, const Key& key, int shift) const { return at(fresh_[phase - fresh1], key, shift); }
  float sounding(const Key& key, int shift) const { return at(sounding_, key, shift); }  // a chance
  // The same, less what has been sounding for long: a drone or a held wrong note soon stops being news.
  float novel(const Key& key, int shift) const { return at(novel_, key, shift); }
  // `fresh` and `novel` for every key, from lowestPitch up as it sounds.
  const Lanes& fresh(Phase phase) const { return fresh_[phase - fresh1][0]; }
  const Lanes& novel() const { return novel_[0]; }
  float silence() const { return silence_; }   // the chance that no key sounds
  float talk() const { return talk_; }         // the log odds that the clearest sound is talk and no note
  bool attacked() const { return attacked_; }  // some key is more likely than not in its first phase
  // The written MIDI pitch of the clearest note that has begun just now.
  std::optional<int> strike() const { return strike_; }

 private:
  using Table = std::array<Lanes, binsPerSemitone>;

  float at(const Table& table, const Key& key, int shift) const {
    int lane = key.lane + transposition_ + shift;
    while (lane < 0) lane += 12;
    while (lane >= keyCount) lane -= 12;
    return table[key.third][lane];
  }
  void findStrike(const Lanes& begun);

  std::array<Table, freshEnds.size()> fresh_{};
  Table sounding_{}, novel_{}, stale_{};
  float talk_ = 0;
  int transposition_ = 0;
  Tuning tuning_;
  float silence_ = 1;
  float level_ = 1;
  bool attacked_ = false;
  std::array<bool, keyCount> struck_{};
  std::optional<int> strike_;
};

}  // namespace colla::listener
