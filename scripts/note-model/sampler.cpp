#include "scripts/note-model/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "listener/audio/features.hpp"
#include "listener/audio/framer.hpp"

namespace colla::training {
namespace {

// The samples would alias if they were played at the listener's rate.
constexpr double fullRate = 3 * Sampler::rate;
constexpr int channelCount = 64;  // each note takes the next, so that it has a tuning of its own

struct Program {
  Family family;
  int number;           // General MIDI, from 0
  int lowest, highest;  // its range
  int weight = 1;
};

// Only those that speak promptly, since a note is labelled from its start.
constexpr Program programs[] = {
    {Family::struck, 0, 21, 108, 12}, {Family::struck, 1, 21, 108, 4}, {Family::struck, 4, 28, 100},
    {Family::struck, 6, 29, 91},      {Family::struck, 11, 53, 91},    {Family::struck, 12, 45, 96},
    {Family::struck, 24, 38, 86, 3},  {Family::struck, 25, 38, 86, 3}, {Family::struck, 26, 38, 86},
    {Family::struck, 32, 26, 62},     {Family::struck, 46, 24, 103},   {Family::bowed, 40, 53, 100, 4},
    {Family::bowed, 41, 46, 90, 2},   {Family::bowed, 42, 34, 80, 2},  {Family::bowed, 43, 26, 64},
    {Family::bowed, 110, 53, 96},     {Family::blown, 20, 36, 96},     {Family::blown, 21, 41, 93},
    {Family::blown, 56, 52, 88, 2},   {Family::blown, 57, 34, 74},     {Family::blown, 58, 26, 62},
    {Family::blown, 60, 36, 79},      {Family::blown, 64, 54, 89},     {Family::blown, 65, 47, 83, 2},
    {Family::blown, 66, 42, 78, 2},   {Family::blown, 67, 34, 71},     {Family::blown, 68, 56, 93, 2},
    {Family::blown, 69, 50, 84},      {Family::blown, 70, 30, 74, 3},  {Family::blown, 71, 48, 94, 3},
    {Family::blown, 73, 58, 98, 3},   {Family::blown, 74, 60, 98},     {Family::sung, 53, 43, 84}};

const Program* chooseProgram(const Part& part, Random& random) {
  const Program* chosen = nullptr;
  double total = 0;
  for (const Program& program : programs) {
    const bool fits = std::all_of(part.notes.begin(), part.notes.end(), [&](const PlayedNote& note) {
      return note.pitch > program.lowest - 1 && note.pitch < program.highest + 1;
    });
    if (program.family != part.family || !fits) continue;
    total += program.weight;
    if (random.chance(program.weight / total)) chosen = &program;
  }
  return chosen;
}

std::vector<float> decimate(std::span<const float> full) {
  listener::Framer framer(fullRate, listener::usualWindow, listener::usualHop);
  std::vector<float> sound;
  while (!full.empty()) {
    full = full.subspan(framer.feed(full));
    const auto hop = framer.samples().last(std::lround(Sampler::rate * listener::usualHop.count()));
    sound.insert(sound.end(), hop.begin(), hop.end());
  }
  return sound;
}

}  // namespace

Sampler::Sampler(std::span<const std::string> soundfonts)
    : settings_(new_fluid_settings(), delete_fluid_settings), synth_(nullptr, delete_fluid_synth) {
  fluid_settings_setnum(settings_.get(), "synth.sample-rate", fullRate);
  fluid_settings_setint(settings_.get(), "synth.midi-channels", channelCount);
  for (const char* name : {"synth.reverb.active", "synth.chorus.active", "synth.lock-memory"})
    fluid_settings_setint(settings_.get(), name, 0);
  synth_.reset(new_fluid_synth(settings_.get()));
  for (const std::string& path : soundfonts) {
    fonts_.push_back(fluid_synth_sfload(synth_.get(), path.c_str(), 0));
    if (fonts_.back() == FLUID_FAILED) throw std::runtime_error("cannot read the soundfont " + path);
  }
}

void Sampler::renderTo(std::vector<float>& sound, Seconds time) {
  const std::size_t from = sound.size();
  const auto to = static_cast<std::size_t>(std::clamp(time, Seconds(0), clipLength).count() * fullRate);
  if (to <= from) return;
  sound.resize(to);
  std::vector<float> right(to - from);
  fluid_synth_write_float(synth_.get(), static_cast<int>(right.size()), &sound[from], 0, 1, right.data(), 0,
                          1);
  for (std::size_t i = 0; i < right.size(); ++i) sound[from + i] += right[i];
}

std::vector<float> Sampler::play(const Part& part, Random& random) {
  const Program* program = chooseProgram(part, random);
  if (program == nullptr || part.notes.empty()) return {};
  const int font = fonts_[random.below(fonts_.size())];
  struct Change {
    Seconds time;
    bool begins;
    std::size_t note;
    auto operator<=>(const Change&) const = default;
  };
  std::vector<Change> changes;
  double loudest = 0;
  for (std::size_t i = 0; i < part.notes.size(); ++i) {
    changes.push_back({part.notes[i].start, true, i});
    changes.push_back({std::max(part.notes[i].end, part.notes[i].start + Seconds(0.03)), false, i});
    loudest = std::max(loudest, part.notes[i].level);
  }
  std::sort(changes.begin(), changes.end());

  fluid_synth_t* synth = synth_.get();
  const double topVelocity = random.uniform(70, 127);
  // Playing other keys and bending them back gives each sample more than one timbre.
  const int detour = random.between(-1, 1);
  std::vector<float> sound;
  for (const Change& change : changes) {
    if (change.time >= clipLength) break;
    renderTo(sound, change.time);
    const PlayedNote& note = part.notes[change.note];
    const int channel = static_cast<int>(change.note % channelCount);
    const int key = std::clamp(static_cast<int>(std::lround(note.pitch)) + detour, 21, 108);
    if (!change.begins) {
      fluid_synth_noteoff(synth, channel, key);
      continue;
    }
    fluid_synth_program_select(synth, channel, font, 0, program->number);
    fluid_synth_pitch_bend(synth, channel, static_cast<int>(8192 + 4096 * (note.pitch - key)));
    // A soundfont's level goes as the square of the velocity.
    fluid_synth_noteon(synth, channel, key, static_cast<int>(topVelocity * std::sqrt(note.level / loudest)));
  }
  renderTo(sound, clipLength);
  fluid_synth_all_sounds_off(synth, -1);
  // What FluidSynth has rendered ahead must not open the next clip.
  std::vector<float> discarded;
  renderTo(discarded, Seconds(0.01));
  return decimate(sound);
}

}  // namespace colla::training
