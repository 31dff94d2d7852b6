// Follows separate notes through the score, from MIDI or a pitch tracker. It decides on each note
// as it comes, so a chord is reported on its first note. It allocates only when it is made.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "listener/model/decoder.hpp"
#include "listener/notes/keyboard.hpp"
#include "listener/notes/other_music.hpp"
#include "listener/notes/slips.hpp"

namespace colla::listener {

class NoteDecoder {
 public:
  explicit NoteDecoder(Context& context);

  void start(const Start& start);
  // A note begins. `pitch` is a MIDI number, which may have a fraction.
  std::span<const Verdict> hear(float pitch, double time);
  // Reports a rest or a tie whose time has come.
  std::span<const Verdict> wait(const Keyboard& keyboard, double time);
  // After the clock has reported a rest: comes to it, if the player was thought to be far behind.
  void keepUp(double onset);

 private:
  // That the player is in the event `trail.node`, and has played these of its notes.
  struct Hypothesis {
    Trail trail;
    int octave = 0;
    std::uint32_t played = 0, playedBefore = 0;  // a bit for each fresh key, of this event and the one before
    float ornament = 0;  // the pitch of the last note, if it was an extra one near the event
    float reached = 0;   // its place in a multi
    Slips slips;
    int wrong = 0;         // the notes that stood in for its keys, if it began with one
    int needed = 0;        // of its keys, before it counts as heard
    bool waiting = false;  // the player is silent or plays other music, and will go on from here
    bool opening = false;  // and has yet to begin
    float strays = 0;      // the notes of that music so far
    bool free = false;     // its length says nothing of the tempo
    Pace pace;
    float mass = 0;    // leaves out the chance that the event has lasted so long,
    float weight = 0;  // and this has it in
  };

  // A way from a hypothesis's event to a later one.
  struct Route {
    float chance = 1;
    float span = 0;  // written seconds
    bool free = false;
    int missed = 0;
    int source = -1, landing = -1;  // a written jump on the way
  };

  struct Fit {
    int key = -1;  // among the fresh keys of the event's first sound
    float closeness = 0;
  };

  Fit fit(int node, std::uint32_t played, float pitch) const;
  int unplayed(int node, std::uint32_t played) const;
  float distance(int node, float pitch) const;
  const Sound* innerSound(const Hypothesis& from, float pitch) const;
  float survival(const Hypothesis& from, const Route& route) const;
  float lasting(const Hypothesis& from) const;
  float trust(const Hypothesis& from) const;
  float wrongChance(const Hypothesis& from, int node, float pitch) const;
  float octaveChance(const Hypothesis& from, int octave) const;
  float entryChance(const Hypothesis& from) const;
  Timing timingOf(const Hypothesis& from, const Route& route) const;

  void stay(const Hypothesis& from, float pitch);
  void addExtra(const Hypothesis& from, float pitch, float lasting);
  void moveOn(Hypothesis from, float pitch);
  void explore(const Hypothesis& from, int node, Route route, float pitch);
  void arrive(const Hypothesis& from, int node, const Route& route, float pitch);
  void stray();
  void leap(float pitch);
  void offer(Hypothesis hypothesis, float lasting = 1);
  void prune();
  void undoFalseStart();
  std::span<const Verdict> decide();

  Context& context_;
  const OtherMusic unheard_;  // as it is before any note
  OtherMusic other_;
  float strayed_ = 0;     // the notes of other music lately, which fade as the score is played
  double time_ = 0;       // of the last note
  float gap_ = 0;         // seconds from the note before it,
  float gapDensity_ = 0;  // and the chance of that for each second, in other music
  float otherRate_ = 0;   // likewise, of that and its pitch together
  int home_ = -1;         // the last event that was reported before the player began
  // The last best hypothesis that was in the score. Rests are counted from it, whatever is played in them.
  std::optional<Hypothesis> placed_;
  std::vector<Hypothesis> beam_, next_;  // the heaviest first
  float heaviest_ = 0;                   // weight in `next_`
  std::vector<Belief> beliefs_;
};

}  // namespace colla::listener
