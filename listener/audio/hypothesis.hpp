// One account of where the player is, and what it has learnt of them on the way there.
#pragma once

#include <cmath>
#include <tuple>

#include "listener/audio/evidence.hpp"
#include "listener/model/decoder.hpp"
#include "listener/model/intonation.hpp"

namespace colla::listener {

// The whole octaves in a shift, in semitones.
inline int octavesOf(int shift) { return 12 * static_cast<int>(std::lround(shift / 12.0)); }
// How far above the nominal tuning a key with this shift lies, apart from octaves. See Evidence::Tuning.
inline float pitchOf(int shift, float grid) { return grid + static_cast<float>(shift - octavesOf(shift)); }

// That the player is in this event, and has been for this long.
struct AudioHypothesis {
  enum class Role {
    playing,
    wrong,    // some other pitch is played for the event
    waiting,  // the player has stopped after it or not yet begun, and anything may sound
  };
  // Hypotheses of one place may be merged, and are kept side by side.
  using Place = std::tuple<int, Role, int>;

  int node = -1;
  Role role = Role::playing;
  int shift = 0;  // semitones from its keys to those on which it is played, octaves and all
  float age = 0;
  float weight = 0;
  float attack = 0;  // nats of evidence for its onset
  float needed = 0;  // and how many it takes to count as heard
  int earlier = -1;  // the event it came from, with its shift and how long it lasted
  int earlierShift = 0;
  float earlierLength = 0;
  float reached = 0;                     // its place in a multi
  float owed = 0;                        // written seconds by which it began early, as a rest may
  bool heard = false;                    // `trail` has reached `node`
  bool free = false;                     // its length says nothing of the tempo
  float pitchSum = 0, pitchSeconds = 0;  // their ratio is how far above the nominal tuning it sounds
  float blur = 0;         // the share of its recent rests that were not heard, since the notes rang on
  Intonation intonation;  // before this event
  Pace pace;
  Trail trail;
  Timing timing;
  Timing::Ways chances{};  // of each way
  Timing::Ways pending{};  // and that it is also yet to be taken

  Place place() const { return {node, role, shift}; }
  bool waiting() const { return role == Role::waiting; }
  // The seconds by which the event has outlasted its time.
  float overdue(const Chart& chart) const { return age - pace.toSeconds(chart[node].seconds + owed); }

  // Works out when and how the event will end.
  void schedule(const Context& context);
  // Its `blur` on leaving the event by that way.
  float blurAfter(const Chart& chart, int way) const;
  // Takes a hop of `step` seconds into `pitchSum`.
  void measurePitch(const Chart& chart, const Evidence& evidence, float step);
  // Its intonation with this event counted in.
  Intonation intonationAfter(const Settings& settings, float grid) const;
};

}  // namespace colla::listener
