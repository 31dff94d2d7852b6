// Follows sound through the score: a semi-Markov model with a tempo on every hypothesis, decoded
// forward with a beam. It allocates only when it is made.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "listener/audio/evidence.hpp"
#include "listener/model/decoder.hpp"

namespace colla::listener {

class AudioDecoder {
 public:
  explicit AudioDecoder(Context& context);

  void start(const Start& start);
  // Takes the hop that ends at `time`.
  std::span<const Verdict> hear(const Evidence& evidence, double time);
  // Moves on by the tempo alone, through sound that was lost.
  void coast(double time);
  // After the clock has reported a rest: comes to it, if the player was thought to be far behind.
  void keepUp(double onset);

 private:
  // That the player is in this event, and has been for this long.
  struct Hypothesis {
    int node = -1;
    int octave = 0;
    float age = 0;
    float weight = 0;
    float attack = 0;  // nats of evidence for its onset
    float needed = 0;  // and how many it takes to count as heard
    int earlier = -1;  // the event it came from, and how long that lasted
    float earlierLength = 0;
    float reached = 0;     // its place in a multi
    float owed = 0;        // written seconds by which it began early, as a rest may
    bool heard = false;    // `trail` has reached `node`
    bool waiting = false;  // for the first note, without end
    bool free = false;     // its length says nothing of the tempo
    Pace pace;
    Trail trail;
    Timing timing;
    Timing::Ways pending{};  // the chance of each way, and that it is yet to be taken
  };

  // A hypothesis about to begin, before those of one event are merged.
  struct Arrival {
    int node = 0;
    int octave = 0;
    float weight = 0;
    int parent = 0;
    int way = 0;  // or one of these:
    static constexpr int written = -1, leap = -2;
  };

  void schedule(Hypothesis& hypothesis) const;
  void offer(const Arrival& arrival, float least);
  void moveOn(int index, float step);
  void proposeLeaps(int pitch);
  Hypothesis descend(const Arrival& arrival, float step) const;
  void admit(float step);
  void weigh(const Evidence& evidence, float step);
  void prune();

  Context& context_;
  double time_ = 0;
  double lastStrike_ = 0;
  bool faint_ = false;

  std::vector<Hypothesis> beam_, next_;  // in the order of node, octave and age
  Hypothesis best_;
  std::vector<Arrival> arrivals_;
  std::vector<float> weights_;
  std::vector<Belief> beliefs_;
};

}  // namespace colla::listener
