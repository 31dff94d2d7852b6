#include "scripts/note-model/speaker.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numbers>
#include <stdexcept>
#include <string>

#include "listener/pitch.hpp"

namespace colla::training {
namespace {

using listener::toHertz;
using listener::toMidi;

// In seconds.
constexpr double stepLength = 0.002;
constexpr double unpitchedPeriod = 0.005;
constexpr double vowelEdge = 0.025;  // of a vowel's start and end, which are never stretched
constexpr double longestConsonant = 0.14;

const auto stepCount = static_cast<std::size_t>(clipLength.count() / stepLength);

std::size_t stepAt(double seconds) {
  return std::min(stepCount, static_cast<std::size_t>(std::max(0.0, seconds) / stepLength));
}

// Noise of about unit variance that moves at a few hertz.
class Drift {
 public:
  double next(Random& random) {
    constexpr double share = stepLength / 0.06;
    once_ += share * (random.normal() * 2 / std::sqrt(share) - once_);
    return twice_ += share * (once_ - twice_);
  }

 private:
  double once_ = 0, twice_ = 0;
};

// The pitch of each step, with the scoops, slides and vibrato of the synthesised singer.
std::vector<double> tuneOf(const Part& part, Random& random) {
  std::vector<double> tune(stepCount, 60);
  const double steadiness = random.logUniform(0.2, 1);
  for (const auto& tone : listener::synthesis::Instrument(Family::sung, random.bits(), 1).play(part.notes)) {
    auto gesture = tone.gestures.begin();
    double eased = gesture->pitch, pitch = eased, phase = random.uniform(), depth = 0;
    Drift drift;
    for (std::size_t step = stepAt(gesture->time.count()); step < stepCount; ++step) {
      while (gesture + 1 != tone.gestures.end() && stepAt((gesture + 1)->time.count()) <= step) ++gesture;
      const double glide = 1 - std::exp(-2 * stepLength / gesture->glide.count());
      eased += glide * (gesture->pitch - eased);
      pitch += glide * (eased - pitch);
      depth = std::abs(gesture->pitch - pitch) > 0.5 ? 0.2 : std::min(1.0, depth + 2.5 * stepLength);
      phase += stepLength * tone.timbre.vibratoRate;
      tune[step] = pitch + steadiness * depth * tone.timbre.vibrato * std::sin(2 * std::numbers::pi * phase) +
                   tone.timbre.wander * drift.next(random);
    }
  }
  return tune;
}

}  // namespace

Speaker::Speaker(const std::filesystem::path& folder) {
  for (int number = 0;; ++number) {
    const std::string name = folder / std::to_string(number);
    std::ifstream marks(name + ".txt"), samples(name + ".samples", std::ios::binary);
    if (!marks || !samples) break;
    Voice& voice = voices_.emplace_back();
    voice.samples.resize(std::filesystem::file_size(name + ".samples") / sizeof(float));
    samples.read(reinterpret_cast<char*>(voice.samples.data()),
                 static_cast<std::streamsize>(voice.samples.size() * sizeof(float)));
    std::string kind;
    for (double first = 0, second = 0; marks >> kind >> first >> second;) {
      if (kind == "rate") voice.rate = first;
      if (kind == "pulse") voice.pulses.push_back({first, second});
      if (kind == "vowel") voice.vowels.push_back({first, second});
    }
    if (!samples || voice.vowels.size() < 2) throw std::runtime_error("cannot read the voice " + name);
  }
  if (voices_.empty()) throw std::runtime_error("there are no voices in " + folder.string());
}

std::vector<Speaker::Pulse>::const_iterator Speaker::Voice::pulseBefore(double place) const {
  return std::upper_bound(pulses.begin() + 1, pulses.end() - 1, place,
                          [](double value, const Pulse& pulse) { return value < pulse.place; }) -
         1;
}

std::vector<float> Speaker::utter(const Voice& voice, std::span<const Step> steps, double rate,
                                  Random& random) {
  std::vector<float> sound(std::lround(clipLength.count() * rate));
  // Read faster or slower, the pulses are those of a smaller or a larger throat.
  const double stride = voice.rate / rate * random.logUniform(0.88, 1.22);
  const double roughness = random.logUniform(0.001, 0.008);
  const auto add = [&](const Pulse& pulse, double centre, double gain) {
    const double reach = (pulse.period > 0 ? pulse.period : unpitchedPeriod * voice.rate) / stride;
    const auto last = std::min(sound.size(), static_cast<std::size_t>(centre + reach) + 1);
    for (auto i = static_cast<std::size_t>(std::max(0.0, std::ceil(centre - reach))); i < last; ++i) {
      const double offset = static_cast<double>(i) - centre, near = 1 - std::abs(offset) / reach;
      const double place =
          std::clamp(pulse.place + offset * stride, 0.0, static_cast<double>(voice.samples.size()) - 2);
      const auto whole = static_cast<std::size_t>(place);
      sound[i] += gain * near * near * (3 - 2 * near) *
                  std::lerp(voice.samples[whole], voice.samples[whole + 1], place - std::floor(place));
    }
  };
  for (double time = 0; stepAt(time) < steps.size();) {
    const Step& step = steps[stepAt(time)];
    const auto pulse = voice.pulseBefore(step.place), next = pulse + 1;
    if (step.level > 0 && pulse->period > 0) {
      const double share = next->period > 0 ? (step.place - pulse->place) / (next->place - pulse->place) : 0;
      add(*pulse, time * rate, step.level * (1 - share));
      add(*next, time * rate, step.level * share);
      time += (1 + roughness * random.normal()) / toHertz(step.pitch);
    } else {
      if (step.level > 0) add({step.place, 0}, time * rate, step.level);
      time += unpitchedPeriod * random.uniform(0.7, 1.1);
    }
  }
  return sound;
}

std::vector<float> Speaker::talk(Seconds end, double rate, std::vector<double>& pitches,
                                 Random& random) const {
  const Voice& voice = voices_[random.below(voices_.size())];
  // People use more of their range than espeak-ng does.
  const double speed = random.logUniform(0.85, 1.2) * voice.rate, range = random.logUniform(0.9, 2);
  const double shift = random.uniform(-3, 7), unrest = random.logUniform(0.05, 1);
  double place = random.uniform(0, static_cast<double>(voice.samples.size()) - speed * clipLength.count());
  std::vector<Step> steps(stepAt(end.count()));
  pitches.assign(std::lround(clipLength / listener::usualHop), 0);
  Drift drift;
  double usual = 0;
  for (std::size_t i = 0; i < steps.size(); ++i, place += speed * stepLength) {
    steps[i] = {.place = place, .level = std::min(1.0, static_cast<double>(steps.size() - i) / 30)};
    const double period = voice.pulseBefore(place)->period;
    if (period == 0) continue;
    const double own = toMidi(voice.rate / period);
    usual = usual > 0 ? std::lerp(usual, own, stepLength) : own;
    steps[i].pitch = std::lerp(usual, own, range) + shift + unrest * drift.next(random);
    pitches[i * pitches.size() / stepCount] = steps[i].pitch;
  }
  return utter(voice, steps, rate, random);
}

std::vector<float> Speaker::sing(const Part& part, double rate, Random& random) const {
  const Voice& voice = voices_[random.below(voices_.size())];
  std::vector<Step> steps(stepCount);
  const auto glide = [&](double start, double end, double from, double to, double level, double lastLevel) {
    const std::size_t first = stepAt(start), last = stepAt(end);
    for (std::size_t i = first; i < last; ++i) {
      const double share = static_cast<double>(i - first) / static_cast<double>(last - first);
      steps[i] = {.place = std::lerp(from, to, share), .level = std::lerp(level, lastLevel, share)};
    }
  };
  const double edge = vowelEdge * voice.rate;
  std::size_t syllable = random.below(voice.vowels.size());
  const PlayedNote* before = nullptr;
  for (const PlayedNote& note : part.notes) {
    const double start = note.start.count(), end = note.end.count();
    const bool slurred = before != nullptr && (note.start - before->end).count() < 0.03;
    const double level = note.level, lastLevel = level * random.logUniform(0.5, 1.2);
    if (slurred && std::abs(note.pitch - before->pitch) > 0.5 && random.chance(0.15) &&
        start > 2 * vowelEdge) {
      const Step held = steps[stepAt(start - 2 * vowelEdge) % stepCount];
      glide(start - 2 * vowelEdge, end, held.place, held.place, held.level, lastLevel);
    } else {
      syllable = 1 + syllable % (voice.vowels.size() - 1);
      const Vowel& vowel = voice.vowels[syllable];
      // The consonant comes before the beat, and takes its time from the note before.
      const double consonant =
          std::min(vowel.start - voice.vowels[syllable - 1].end + edge, longestConsonant * voice.rate);
      const double lead =
          std::min(consonant / voice.rate, before ? (note.start - before->start).count() / 2 : 1);
      const double middle = std::lerp(vowel.start + edge, vowel.end - edge, 0.6);
      glide(start - lead, start, vowel.start - consonant, vowel.start, slurred ? level : 0, level);
      glide(start, start + vowelEdge, vowel.start, vowel.start + edge, level, level);
      glide(start + vowelEdge, end, vowel.start + edge, middle, level, lastLevel);
    }
    const double place = steps[std::max<std::size_t>(stepAt(end), 1) - 1].place;
    glide(end, end + random.uniform(0.02, 0.08), place, place, lastLevel, 0);
    before = &note;
  }
  const std::vector<double> tune = tuneOf(part, random);
  for (std::size_t i = 0; i < stepCount; ++i) steps[i].pitch = tune[i];
  return utter(voice, steps, rate, random);
}

}  // namespace colla::training
