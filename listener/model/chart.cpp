#include "listener/model/chart.hpp"

#include <algorithm>
#include <cmath>

#include "listener/pitch.hpp"

namespace colla::listener {
namespace {

constexpr float graceSeconds = 0.07F;
constexpr double longestEvent = 1e5;  // seconds; keeps an absurd duration or tempo finite

// The chance that an event goes by unheard. More survives more dropped notes, and runs ahead more easily.
constexpr float noteMissChance = 0.005F;
constexpr float restMissChance = 0.04F;   // or a tie
constexpr float slightMissChance = 0.3F;  // a grace note
constexpr float slightSeconds = 0.025F;   // a note is that much easier to miss as it gets this short

constexpr int mostSlideSteps = 36;

bool audible(const Pitch& pitch) { return pitch.midi > 0 && pitch.midi < 200; }

Key toKey(double midi) {
  auto bin = std::lround((midi - lowestPitch) * binsPerSemitone);
  while (bin < 0) bin += 12L * binsPerSemitone;
  while (bin >= keyCount * binsPerSemitone) bin -= 12L * binsPerSemitone;
  return {static_cast<float>(midi), static_cast<std::uint8_t>(bin / binsPerSemitone),
          static_cast<std::uint8_t>(bin % binsPerSemitone)};
}

}  // namespace

Chart::Chart(const Score& score) : nodes_(1) {
  nodes_.reserve(score.size() + 1);
  double start = 0;
  std::size_t chords = 0;
  for (const Event& event : score) {
    const Tempo tempo{event.tempo.bpm > 0 ? std::clamp(event.tempo.bpm, 1e-3, 1e6) : 60};
    const bool grace = !(event.duration.count > 0);
    const double seconds = grace ? 0 : std::min(tempo.toSeconds(event.duration).count(), longestEvent);
    Node node{
        .firstSound = static_cast<std::uint32_t>(sounds_.size()),
        .seconds = grace ? graceSeconds : static_cast<float>(seconds),
        .start = start,
        .tempo = tempo,
        .variance = event.variance > 0.0 ? static_cast<float>(std::clamp(*event.variance, 0.01, 3.0)) : 0,
        .manual = event.kind == Event::Kind::manual,
        .grace = grace,
        .fermata = event.fermata,
        .hook = event.hook,
        .detached = event.detached,
        .resetsTempo = event.resetsTempo,
        .infersTempo = event.infersTempo};
    if (!node.manual) addSounds(event);
    node.soundCount = static_cast<std::uint32_t>(sounds_.size()) - node.firstSound;
    node.unstruck = node.rest() || (!node.compound() && sounds_.back().freshCount == 0);
    const float brevity = grace ? 1 : std::exp(-node.seconds / slightSeconds);
    node.missChance = node.hook || node.manual ? 0
                                               : std::lerp(node.unstruck ? restMissChance : noteMissChance,
                                                           slightMissChance, brevity);
    if (!node.rest() && sounds_.back().keyCount > 1) ++chords;
    nodes_.push_back(std::move(node));
    start += seconds;
  }
  for (std::size_t event = 0; event < score.size(); ++event) setJumps(event, score[event].jumps);
  link();
  melodic_ = chords * 20 <= score.size();
  const auto microtones =
      std::count_if(keys_.begin(), keys_.end(), [](const Key& key) { return key.third != 0; });
  microtoneShare_ = static_cast<double>(microtones) / std::max(1.0, static_cast<double>(keys_.size()));
}

void Chart::addSound(std::span<const Pitch> pitches, double from) {
  Sound sound{.firstKey = static_cast<std::uint32_t>(keys_.size()), .from = static_cast<float>(from)};
  for (const bool tied : {false, true}) {
    for (const Pitch& pitch : pitches) {
      if (pitch.tied != tied || !audible(pitch) || sound.keyCount == mostKeys) continue;
      const Key key = toKey(pitch.midi);
      if (has(keys(sound), key)) continue;
      keys_.push_back(key);
      ++sound.keyCount;
      if (!tied) ++sound.freshCount;
    }
  }
  if (sound.keyCount > 0) sounds_.push_back(sound);
}

void Chart::addStage(const Stage& stage, double from) {
  if (!stage.trill) return addSound(stage.pitches, from);
  for (const Pitch& pitch : stage.pitches) addSound({&pitch, 1}, from);
}

// The semitones on the way, with each voice going to the one of the same rank.
void Chart::addSlide(const Stage& start, const Stage& end, double from, double to) {
  const std::size_t voices = std::max(start.pitches.size(), end.pitches.size());
  const auto pitchOf = [](const Stage& stage, std::size_t voice) {
    return stage.pitches[std::min(voice, stage.pitches.size() - 1)].midi;
  };
  for (const Stage* stage : {&start, &end}) {
    if (stage->pitches.empty() || !std::all_of(stage->pitches.begin(), stage->pitches.end(), audible)) return;
  }
  int steps = 0;
  for (std::size_t voice = 0; voice < voices; ++voice) {
    steps =
        std::max(steps, static_cast<int>(std::lround(std::abs(pitchOf(end, voice) - pitchOf(start, voice)))));
  }
  steps = std::min(steps, mostSlideSteps);
  std::vector<Pitch> pitches(voices);
  for (int step = 1; step < steps; ++step) {
    const double share = static_cast<double>(step) / steps;
    for (std::size_t voice = 0; voice < voices; ++voice) {
      pitches[voice].midi = std::round(std::lerp(pitchOf(start, voice), pitchOf(end, voice), share));
    }
    addSound(pitches, std::lerp(from, to, share));
  }
}

void Chart::addSounds(const Event& event) {
  const auto count = static_cast<double>(event.stages.size());
  for (std::size_t i = 0; i < event.stages.size(); ++i) {
    const Stage& stage = event.stages[i];
    const auto place = static_cast<double>(i);
    if (event.kind == Event::Kind::glissando && count > 1) {
      const double here = place / (count - 1);
      addStage(stage, here);
      if (place + 1 < count) addSlide(stage, event.stages[i + 1], here, (place + 1) / (count - 1));
    } else {
      addStage(stage, event.kind == Event::Kind::sequence ? place / count : 0);
    }
  }
}

void Chart::link() {
  int barrier = size() - 1;
  for (int index = size() - 1; index >= -1; --index) {
    Node& node = nodes_[index + 1];
    node.barrier = barrier;
    if (node.manual || node.hook) barrier = node.manual ? index - 1 : index;

    Way way{1, node.seconds};
    for (int passed = 0; passed < wayCount; ++passed) {
      const int to = index + 1 + passed;
      const bool open = to <= node.barrier;
      // Where there is no way on, the event still grows old like any other, and gains nothing by it.
      node.ways[passed] = {open || passed == 0 ? way.chance : 0, way.span};
      if (open) way = {way.chance * (*this)[to].missChance, way.span + (*this)[to].seconds};
    }
  }
}

float Chart::interval(int from, int to) const {
  const Node &first = (*this)[from], &second = (*this)[to];
  if (first.rest() || second.rest()) return 0;
  return keys(sounds(second)[0])[0].midi - keys(sounds(first).back())[0].midi;
}

void Chart::setJumps(std::size_t event, std::span<const std::size_t> targets) {
  const auto count = static_cast<std::size_t>(size());
  if (event >= count) return;
  std::vector<int>& jumps = nodes_[event + 1].jumps;
  jumps.clear();
  for (const std::size_t target : targets) {
    if (target < count && target != event + 1 && !nodes_[target + 1].manual)
      jumps.push_back(static_cast<int>(target));
  }
  std::sort(jumps.begin(), jumps.end());
  jumps.erase(std::unique(jumps.begin(), jumps.end()), jumps.end());
}

}  // namespace colla::listener
