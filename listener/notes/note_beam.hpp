// The hypotheses of the note decoder, of which the heaviest are kept from one note to the next.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "listener/model/intonation.hpp"
#include "listener/model/pace.hpp"
#include "listener/model/reporter.hpp"
#include "listener/notes/slips.hpp"

namespace colla::listener {

// That the player is in the event `trail.node`, and has played these of its notes.
struct NoteHypothesis {
  Trail trail;
  int octave = 0;
  Intonation intonation;                       // of tracked pitches; keys are exact
  std::uint32_t played = 0, playedBefore = 0;  // a bit for each fresh key, of this event and the one before
  float ornament = 0;  // the pitch of the last note, if it was an extra one near the event
  float reached = 0;   // its place in a multi
  Slips slips;
  int wrong = 0;         // the notes that stood in for its keys, if it began with one
  int needed = 0;        // of its keys, before it counts as heard
  float unproven = 0;    // the events that it has yet to hear rightly, after a stop or a leap
  bool waiting = false;  // the player is silent or plays other music, and will go on from here
  bool opening = false;  // and has yet to begin
  float strays = 0;      // the notes of that music so far
  bool free = false;     // its length says nothing of the tempo
  Pace pace;
  float mass = 0;    // leaves out the chance that the event has lasted so long,
  float weight = 0;  // and this has it in
};

class NoteBeam {
 public:
  static constexpr std::size_t width = 128;

  NoteBeam();

  void reset(NoteHypothesis only);
  std::span<NoteHypothesis> hypotheses() { return kept_; }  // the heaviest first
  const NoteHypothesis& best() const { return kept_.front(); }

  // Takes offers for the next note, down to this share of the weight.
  void open(float lightest);
  // `lasting` is the chance that its event has lasted until now.
  void offer(NoteHypothesis hypothesis, float lasting = 1);
  // The offers take the place of the hypotheses, with weights that sum to 1.
  void advance();

 private:
  std::vector<NoteHypothesis> kept_, offers_;
  float heaviest_ = 0;  // weight among the offers
  float lightest_ = 0;
};

}  // namespace colla::listener
