// The score, laid out flat for the decoders.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "listener/score.hpp"

namespace colla::listener {

struct Key {
  float midi = 0;
  // The nearest third of a semitone from lowestPitch up, moved by octaves into the range that is heard.
  std::uint8_t lane = 0, third = 0;
};

inline bool has(std::span<const Key> keys, const Key& key) {
  return std::any_of(keys.begin(), keys.end(), [&](const Key& other) { return other.midi == key.midi; });
}

// Keys that sound together, at some time in an event.
struct Sound {
  std::uint32_t firstKey = 0;
  std::uint8_t keyCount = 0;
  std::uint8_t freshCount = 0;  // the first keys are struck, and the others tied
  float from = 0;               // where it begins, as a share of the event

  // Whether a multi that has `reached` that far has left it behind. A slide may waver a little.
  bool passed(float reached) const { return from < reached - 0.1F; }
};

// A way on from an event: to the next, or past a few that go unheard.
struct Way {
  float chance = 0;
  float span = 0;  // written seconds from the event's start to the arrival
};
constexpr int wayCount = 4;

struct Node {
  std::uint32_t firstSound = 0, soundCount = 0;  // a trill or a multi has several
  float seconds = 0;                             // as written; a grace note is given a little
  double start = 0;                              // written seconds before it, without grace notes
  Tempo tempo;
  float variance = 0;  // 0: the listener's setting
  bool manual = false;
  bool unstruck = false;  // a rest, or nothing but tied notes
  bool grace = false, fermata = false, hook = false, detached = false;
  bool resetsTempo = false, infersTempo = true;
  float missChance = 0;
  int barrier = 0;                 // the furthest event that a leap forward from here may reach
  std::array<Way, wayCount> ways;  // ways[k] passes over k events
  std::vector<int> jumps;

  bool rest() const { return soundCount == 0; }
  bool compound() const { return soundCount > 1; }
};

class Chart {
 public:
  static constexpr int mostKeys = 32;  // of one sound; more are left out

  explicit Chart(const Score& score = {});

  int size() const { return static_cast<int>(nodes_.size()) - 1; }
  // From -1, which stands for the time before the first event.
  const Node& operator[](int index) const { return nodes_[index + 1]; }
  std::span<const Sound> sounds(const Node& node) const {
    return {sounds_.data() + node.firstSound, node.soundCount};
  }
  std::span<const Key> keys(const Sound& sound) const {
    return {keys_.data() + sound.firstKey, sound.keyCount};
  }
  std::span<const Key> freshKeys(const Sound& sound) const { return keys(sound).first(sound.freshCount); }

  // The semitones up from one event's first key to another's, or 0 if either is a rest.
  float interval(int from, int to) const;

  // Mostly one note at a time, so that a singer may take it in another octave.
  bool melodic() const { return melodic_; }
  double microtoneShare() const { return microtoneShare_; }

  // Leaves out an event or a target that does not exist.
  void setJumps(std::size_t event, std::span<const std::size_t> targets);

 private:
  void addSound(std::span<const Pitch> pitches, double from);
  void addStage(const Stage& stage, double from);
  void addSlide(const Stage& start, const Stage& end, double from, double to);
  void addSounds(const Event& event);
  void link();

  std::vector<Node> nodes_;
  std::vector<Sound> sounds_;
  std::vector<Key> keys_;
  bool melodic_ = true;
  double microtoneShare_ = 0;
};

}  // namespace colla::listener
