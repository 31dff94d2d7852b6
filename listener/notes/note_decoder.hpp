// Follows separate notes through the score, from MIDI or a pitch tracker. It decides on each note
// as it comes, so a chord is reported on its first note. It allocates only when it is made.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "listener/model/decoder.hpp"
#include "listener/notes/keyboard.hpp"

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
    double lastNote = 0;
    bool ornament = false;  // the last note was an extra one
    float reached = 0;      // its place in a multi
    float slips = 0;        // the recent share of notes that were not as written
    bool waiting = false;
    bool free = false;  // its length says nothing of the tempo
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
  Timing timingOf(const Hypothesis& from, const Route& route) const;

  void stay(const Hypothesis& from, float pitch);
  void explore(const Hypothesis& from, int node, Route route, float pitch);
  void arrive(const Hypothesis& from, int node, const Route& route, float pitch);
  void leap(float pitch);
  void offer(Hypothesis hypothesis, float lasting = 1);
  void prune();

  Context& context_;
  double time_ = 0;
  std::vector<Hypothesis> beam_, next_;  // the heaviest first
  std::vector<Belief> beliefs_;
};

}  // namespace colla::listener
