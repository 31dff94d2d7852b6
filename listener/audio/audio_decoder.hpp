// Follows sound through the score: a semi-Markov model with a tempo and a tuning on every hypothesis, decoded
// forward with a beam. It allocates only when it is made.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "listener/audio/hypothesis.hpp"
#include "listener/audio/other_sound.hpp"
#include "listener/audio/pruner.hpp"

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
  // Looks for the player's tuning afresh, from the next note on.
  void forgetTuning();

 private:
  using Hypothesis = AudioHypothesis;
  using Role = Hypothesis::Role;

  // A hypothesis about to begin, before those of one event are merged.
  struct Arrival {
    int node = 0;
    int shift = 0;
    float weight = 0;
    int parent = 0;
    int way = 0;  // or one of these:
    static constexpr int written = -1, leap = -2;
    Role role = Role::playing;

    Hypothesis::Place place() const { return {node, role, shift}; }
  };

  void restartFromBest();
  void gatherRests();
  void offer(const Arrival& arrival, float least);
  // `attack` is the hop's evidence, if some note seems to begin in it.
  void offerShifts(const Arrival& arrival, float least, const Evidence* attack);
  void moveOn(int index, float step, const Evidence* attack);
  void proposeStop(float step);
  void proposeWrongNote(int pitch);
  void proposeLeaps(int pitch);
  Hypothesis descend(const Arrival& arrival, float step) const;
  void admit(float step);
  void weigh(const Evidence& evidence, float step);
  void prune();
  void learnTuning(float step);
  void survey(const Evidence& evidence, float step);

  Context& context_;
  double time_ = 0;
  double lastStrike_ = 0;
  bool faint_ = false;
  float grid_ = 0;  // see Evidence::Tuning

  std::vector<Hypothesis> beam_, next_;  // in the order of place and age
  Hypothesis best_;
  // Of the last hop: the weight that is waiting, the heaviest of the others, and how far that one accounts
  // for notes that are not its own, as an accompaniment or what goes on in a rest.
  float waiting_ = 0;
  int playing_ = -1;  // its index, or -1
  float cover_ = 0;
  float trust_ = 1;  // in a new note, as far as the player is waiting; lighter hypotheses are kept to match
  std::optional<int> origin_;  // the event after which the run waits for its first note
  // The intonation of the last few seconds. A leap takes it along, since the notes just before were misread.
  Intonation habit_;
  OtherSound other_;
  std::vector<Arrival> arrivals_;
  Pruner pruner_;
  std::vector<Belief> beliefs_;
};

}  // namespace colla::listener
