#include "server/io/outputs/voices/synth.hpp"

#include <fluidsynth.h>

#include <cmath>
#include <filesystem>
#include <mutex>

#include "server/support/failure.hpp"

namespace colla::server::outputs {
namespace {

// At 0 dB. A piano's forte chord then peaks near -10 dB, which leaves an orchestra some room.
constexpr double fluidGain = 0.6;
constexpr int polyphony = 256;  // more costs processor time in a tutti
constexpr float knee = 0.8F;    // of full scale, where limiting begins
constexpr int reverbSend = 91;

// It logs from wherever it is called, the audio callback included.
void silenceFluid() {
  static std::once_flag once;
  std::call_once(once, [] {
    for (int level = FLUID_PANIC; level <= FLUID_DBG; ++level)
      fluid_set_log_function(level, nullptr, nullptr);
  });
}

}  // namespace

std::string findSoundfont(const std::string& wanted) {
  silenceFluid();
  std::error_code ignored;
  if (!wanted.empty()) {
    if (!std::filesystem::is_regular_file(wanted, ignored))
      throw Failure(Failure::Kind::notFound, wanted + ": there is no such file");
    if (fluid_is_soundfont(wanted.c_str()) == 0)
      throw Failure(Failure::Kind::badArgument, wanted + ": this is not a readable SoundFont (.sf2 or .sf3)");
    return wanted;
  }
  for (const char* path : {"/usr/share/sounds/sf2/default-GM.sf2", "/usr/share/sounds/sf3/default-GM.sf3",
                           "/usr/share/soundfonts/default.sf2", "/usr/share/sounds/sf2/FluidR3_GM.sf2",
                           "/usr/share/soundfonts/FluidR3_GM.sf2", "/usr/share/sounds/sf2/TimGM6mb.sf2"}) {
    if (std::filesystem::is_regular_file(path, ignored)) return path;
  }
  throw Failure(Failure::Kind::notFound,
                "no General MIDI soundfont is installed; install timgm6mb-soundfont, or give --soundfont");
}

struct Synth::State {
  std::unique_ptr<fluid_settings_t, decltype(&delete_fluid_settings)> settings{new_fluid_settings(),
                                                                               delete_fluid_settings};
  std::unique_ptr<fluid_synth_t, decltype(&delete_fluid_synth)> synth{nullptr, delete_fluid_synth};
};

Synth::Synth(const std::string& soundfont, double rate) {
  const std::string path = findSoundfont(soundfont);
  state_ = std::make_unique<State>();
  fluid_settings_t* settings = state_->settings.get();
  if (fluid_settings_setnum(settings, "synth.sample-rate", rate) != FLUID_OK) {
    throw Failure(Failure::Kind::unavailable,
                  "the synthesiser cannot run at " + std::to_string(std::lround(rate)) + " Hz");
  }
  fluid_settings_setnum(settings, "synth.gain", fluidGain);
  fluid_settings_setint(settings, "synth.threadsafe-api", 0);
  fluid_settings_setint(settings, "synth.midi-channels", channels);
  fluid_settings_setint(settings, "synth.polyphony", polyphony);
  state_->synth.reset(new_fluid_synth(settings));
  if (!state_->synth || fluid_synth_sfload(state_->synth.get(), path.c_str(), 1) == FLUID_FAILED)
    throw Failure(Failure::Kind::badArgument, path + ": this soundfont is damaged, or too large for memory");
  for (int channel = 0; channel < channels; ++channel)
    fluid_synth_cc(state_->synth.get(), channel, reverbSend, restingValue(reverbSend));
}

Synth::~Synth() = default;

void Synth::play(MidiEvent event) {
  fluid_synth_t* synth = state_->synth.get();
  switch (event.status) {
    case MidiEvent::noteOff: fluid_synth_noteoff(synth, event.channel, event.first); break;
    case MidiEvent::noteOn: fluid_synth_noteon(synth, event.channel, event.first, event.second); break;
    case MidiEvent::control: fluid_synth_cc(synth, event.channel, event.first, event.second); break;
    case MidiEvent::program: fluid_synth_program_change(synth, event.channel, event.first); break;
    case MidiEvent::bend:
      fluid_synth_pitch_bend(synth, event.channel, event.first | event.second << 7);
      break;
  }
}

void Synth::cut() {
  for (int channel = 0; channel < channels; ++channel) {
    fluid_synth_cc(state_->synth.get(), channel, sustainPedal, 0);
    fluid_synth_all_sounds_off(state_->synth.get(), channel);
  }
}

void Synth::render(std::span<float> stereo, float gain) {
  fluid_synth_write_float(state_->synth.get(), static_cast<int>(stereo.size() / 2), stereo.data(), 0, 2,
                          stereo.data(), 1, 2);
  for (float& sample : stereo) sample *= gain;
}

float gainOf(double decibels) { return static_cast<float>(std::pow(10, decibels / 20)); }

float limited(float sample) {
  const float over = std::abs(sample) - knee;
  return over <= 0 ? sample : std::copysign(knee + (1 - knee) * std::tanh(over / (1 - knee)), sample);
}

}  // namespace colla::server::outputs
