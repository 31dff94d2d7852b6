// What one hop of sound says for and against the notes of a score.
#pragma once

#include <array>
#include <optional>

#include "listener/audio/note_network.hpp"
#include "listener/model/chart.hpp"

namespace colla::listener {

class Evidence {
 public:
  // Takes the scores of the keys that lie `shift` bins above the semitones, shift 0 first.
  void take(int shift, const PhaseScores& scores, Seconds hop = usualHop);

  // From now on, a key is looked for this many semitones higher.
  void transpose(int semitones) { transposition_ = semitones; }
  void setFaint(bool faint) { faint_ = faint; }

  // Nothing so far has been loud enough to be taken for a note.
  bool faint() const { return faint_; }
  // In nats a hop: the log odds that `key` is in a fresh phase, against its being old or silent.
  float fresh(Phase phase, const Key& key, int octave) const {
    return at(fresh_[phase - fresh1], key, octave);
  }
  float sounding(const Key& key, int octave) const { return at(sounding_, key, octave); }  // a chance
  // The same, less what has been sounding for long: a drone or a held wrong note soon stops being news.
  float novel(const Key& key, int octave) const { return at(novel_, key, octave); }
  float silence() const { return silence_; }  // the chance that no key sounds
  // The written MIDI pitch of the clearest note that has begun just now.
  std::optional<int> strike() const { return strike_; }

 private:
  using Table = std::array<Lanes, binsPerSemitone>;

  float at(const Table& table, const Key& key, int octave) const {
    int lane = key.lane + transposition_ + 12 * octave;
    while (lane < 0) lane += 12;
    while (lane >= keyCount) lane -= 12;
    return table[key.third][lane];
  }
  void findStrike(const Lanes& begun);

  std::array<Table, freshEnds.size()> fresh_{};
  Table sounding_{}, novel_{}, stale_{};
  int transposition_ = 0;
  float silence_ = 1;
  bool faint_ = false;
  std::array<bool, keyCount> struck_{};
  std::optional<int> strike_;
};

}  // namespace colla::listener
