// Follows separate notes through the score, from MIDI or a pitch tracker. It decides on each note
// as it comes, so a chord is reported on its first note. It allocates only when it is made.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "listener/model/decoder.hpp"
#include "listener/notes/keyboard.hpp"
#include "listener/notes/note_beam.hpp"
#include "listener/notes/other_music.hpp"
#include "listener/notes/transitions.hpp"
#include "listener/notes/trust.hpp"

namespace colla::listener {

class NoteDecoder {
 public:
  explicit NoteDecoder(Context& context);

  void start(const Start& start);
  // Trusts the next note to be the player's, whatever has been heard.
  void forgetOtherMusic() { trust_ = {}; }
  // Looks for the player's tuning afresh, from the next note on.
  void forgetTuning();

  // A note begins. `pitch` is a MIDI number, which may have a fraction. A key is taken to be exact, and a
  // `tracked` pitch to be in the player's own tuning.
  std::span<const Verdict> hear(float pitch, bool tracked, double time);
  // Reports a rest or a tie whose time has come.
  std::span<const Verdict> wait(const Keyboard& keyboard, double time);
  // After the clock has reported a rest: comes to it, if the player was thought to be far behind.
  void keepUp(double onset);

 private:
  void undoFalseStart();
  bool counts(const NoteHypothesis& hypothesis) const;
  std::span<const Verdict> decide();
  bool isHeld(int node, const Keyboard& keyboard) const;

  Context& context_;
  const OtherMusic unheard_;  // as it is before any note
  OtherMusic other_;
  Trust trust_;
  HeardNote note_;  // the last
  int home_ = -1;   // the last event that was reported before the player began
  // The last best hypothesis that was in the score. Rests are counted from it, whatever is played in them.
  std::optional<NoteHypothesis> placed_;
  NoteBeam beam_;
  std::vector<Belief> beliefs_;
};

}  // namespace colla::listener
