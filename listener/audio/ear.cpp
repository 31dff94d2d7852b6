#include "listener/audio/ear.hpp"

#include <cmath>
#include <numbers>

namespace colla::listener {
namespace {

constexpr Seconds tuningMemory{20}, calibratingMemory{1};  // of sound; longer is steadier and slower
constexpr double retuneStep = 0.02;                        // semitones
constexpr double mostMicrotones = 0.2;  // above this share of notes, the tuning is left alone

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
  const double nominal = toHertz(69 + settings.transposition - whole, settings.tuning);
  if (afresh || settings.fixedTuning || nominal != nominal_) {
    tuner_ = Tuner(nominal_ = nominal);
    tuneTo(0);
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

void Ear::tuneTo(double offset) {
  features_.tune(toHertz(69 + offset, nominal_));
  tunedTo_ = offset;
  evidence_.setTuning({.grid = static_cast<float>(offset)});
}

void Ear::analyse() {
  const Features& features = features_.analyse(framer_.samples());
  for (int shift = 0; shift < (microtones_ > 0 ? binsPerSemitone : 1); ++shift) {
    networks_[shift].hear(features, scores_);
    evidence_.take(shift, scores_, hop_);
  }
  evidence_.setLevel(features_.reference());
  const float voiced = 1 - evidence_.silence();
  const Tuner::Peaks peaks =
      voiced < 0.5F ? Tuner::Peaks() : tuner_.measure(features_.spectrum(), features_.reference());
  if (peaks.weight > 0 && !fixed_ && (microtones_ <= mostMicrotones || calibrating_)) {
    tuner_.hear(peaks, hop_ * voiced, calibrating_ ? calibratingMemory : tuningMemory);
    if (std::abs(tuner_.offset() - tunedTo_) > retuneStep) tuneTo(tuner_.offset());
  }
  const double deviation = std::remainder(std::arg(peaks.sum) / (2 * std::numbers::pi) - tunedTo_, 1);
  evidence_.setTuning({.grid = static_cast<float>(tunedTo_),
                       .deviation = static_cast<float>(deviation),
                       .clarity = static_cast<float>(std::abs(peaks.sum))});
}

}  // namespace colla::listener
