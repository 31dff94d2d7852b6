#include "listener/audio/ear.hpp"

#include <cmath>

namespace colla::listener {
namespace {

constexpr Seconds tuningMemory{20}, calibratingMemory{1};  // of sound; longer is steadier and slower
constexpr double retuneStep = 0.001;                       // a ratio: about 2 cents
constexpr double mostMicrotones = 0.2;  // above this share of notes, the tuning is left alone

constexpr float faintestNote = 4e-4F;  // -68 dB, for the strongest partial

}  // namespace

Ear::Ear(double rate, const Settings& settings)
    : hop_(settings.hop),
      framer_(rate, settings.window, settings.hop),
      features_(framer_.rate(), settings.window, settings.hop) {
  configure(settings);
}

void Ear::configure(const Settings& settings) {
  const bool afresh = settings.calibrating && !calibrating_;
  if (afresh) features_.forgetLevel();
  // Whole semitones move the keys, and only the rest moves the spectrum, which so keeps its range.
  const double whole = std::round(settings.transposition);
  evidence_.transpose(static_cast<int>(whole));
  bend_ = std::exp2((settings.transposition - whole) / 12);
  const double nominal = settings.tuning * bend_;
  if (afresh || settings.fixedTuning || nominal != nominal_) {
    tuner_ = Tuner(nominal);
    features_.tune(tunedTo_ = nominal_ = nominal);
  }
  fixed_ = settings.fixedTuning;
  calibrating_ = settings.calibrating;
  for (NoteNetwork& network : networks_) network.setPartials(settings.partials);
}

void Ear::expect(const Chart& chart) {
  microtones_ = chart.microtoneShare();
  for (NoteNetwork& network : networks_)
    network.setTexture(chart.melodic() ? Texture::melody : Texture::chords);
}

std::size_t Ear::feed(std::span<const float> samples) {
  const std::size_t taken = framer_.feed(samples);
  if (framer_.ready()) analyse();
  return taken;
}

void Ear::analyse() {
  const Features& features = features_.analyse(framer_.samples());
  for (int shift = 0; shift < (microtones_ > 0 ? binsPerSemitone : 1); ++shift) {
    networks_[shift].hear(features, scores_);
    evidence_.take(shift, scores_, hop_);
  }
  // A codec makes faint tones of faint noise, and until something louder comes they set the level.
  evidence_.setFaint(features_.reference() < faintestNote);
  const float voiced = 1 - evidence_.silence();
  if (fixed_ || voiced < 0.5F || (microtones_ > mostMicrotones && !calibrating_)) return;
  tuner_.hear(features_.spectrum(), features_.reference(), hop_ * voiced,
              calibrating_ ? calibratingMemory : tuningMemory);
  if (std::abs(tuner_.a4() / tunedTo_ - 1) > retuneStep) features_.tune(tunedTo_ = tuner_.a4());
}

}  // namespace colla::listener
