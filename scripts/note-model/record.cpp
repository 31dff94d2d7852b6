#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>

#include "listener/pitch.hpp"
#include "scripts/note-model/examples.hpp"

namespace colla::training {
namespace {

using listener::toGain;

std::vector<std::complex<float>> transform(std::vector<float> signal, std::size_t size) {
  signal.resize(size);
  std::vector<std::complex<float>> spectrum(size / 2 + 1);
  fftwf_plan plan = fftwf_plan_dft_r2c_1d(static_cast<int>(size), signal.data(),
                                          reinterpret_cast<fftwf_complex*>(spectrum.data()), FFTW_ESTIMATE);
  fftwf_execute(plan);
  fftwf_destroy_plan(plan);
  return spectrum;
}

std::vector<float> restore(std::vector<std::complex<float>> spectrum, std::size_t length) {
  const std::size_t size = 2 * (spectrum.size() - 1);
  std::vector<float> signal(size);
  fftwf_plan plan =
      fftwf_plan_dft_c2r_1d(static_cast<int>(size), reinterpret_cast<fftwf_complex*>(spectrum.data()),
                            signal.data(), FFTW_ESTIMATE);
  fftwf_execute(plan);
  fftwf_destroy_plan(plan);
  signal.resize(length);
  for (float& sample : signal) sample /= static_cast<float>(size);
  return signal;
}

void convolve(std::vector<float>& sound, const std::vector<float>& response) {
  const std::size_t size = std::bit_ceil(sound.size() + response.size());
  std::vector<std::complex<float>> product = transform(sound, size);
  const std::vector<std::complex<float>> other = transform(response, size);
  for (std::size_t i = 0; i < product.size(); ++i) product[i] *= other[i];
  sound = restore(std::move(product), sound.size());
}

// The direct sound, a few reflections, and a tail of noise that darkens as it dies.
std::vector<float> makeRoom(double rate, Random& random) {
  const bool hall = random.chance(0.55);
  const double decayTime = hall ? random.uniform(0.8, 2.8) : random.logUniform(0.15, 0.8);
  const double wet = toGain(hall ? random.uniform(-10, 9) : random.uniform(-22, 2));
  const double darkening = random.uniform(0, 6), delay = random.uniform(0.002, 0.03);
  std::vector<float> response(static_cast<std::size_t>(decayTime * 0.85 * rate));
  double smooth = 0;
  for (auto i = static_cast<std::size_t>(delay * rate); i < response.size(); ++i) {
    const double time = static_cast<double>(i) / rate;
    smooth += (random.normal() - smooth) / (1 + darkening * time / decayTime);
    response[i] = smooth * std::exp(-6.9 * time / decayTime) * (time < 0.08 && random.chance(0.004) ? 8 : 1);
  }
  const double scale = wet / (rms(response) * std::sqrt(response.size()));
  for (float& sample : response) sample *= scale;
  response[0] = 1;
  return response;
}

// Knocks, claps, coughs and pages: noise with an attack, through a resonance.
struct Burst {
  double level, rise, fall, hertz;  // the times are in seconds
};

void addBurst(std::span<float> sound, double rate, const Burst& burst, Random& random) {
  const auto [level, rise, fall, hertz] = burst;
  const double angle = 2 * std::numbers::pi * hertz / rate;
  const double radius = std::exp(-angle / random.logUniform(1, 12)),
               gain = (1 - radius) * std::sqrt(angle) * 3;
  const std::size_t start = random.below(sound.size());
  const std::size_t end = std::min(sound.size(), start + static_cast<std::size_t>(7 * fall * rate));
  double last = 0, beforeLast = 0;
  for (std::size_t i = start; i < end; ++i) {
    const double time = static_cast<double>(i - start) / rate;
    const double next =
        gain * random.normal() + 2 * radius * std::cos(angle) * last - radius * radius * beforeLast;
    beforeLast = last;
    last = next;
    sound[i] += level * next * (1 - std::exp(-time / rise)) * std::exp(-time / fall);
  }
}

// Hiss, rumble, or what ducts, filters and codecs leave of them: any slope, bumps and sheer edges.
std::vector<float> makeNoise(std::size_t length, double rate, bool odd, Random& random) {
  const double slope = random.uniform(-7, 1), roughness = odd ? random.uniform(0, 9) : 1.5;
  const double low = odd && random.chance(0.5) ? random.logUniform(60, 900) : 20;
  const double high = odd && random.chance(0.65) ? std::max(low * 1.4, random.logUniform(200, 5000)) : rate;
  const double edge = random.logUniform(12, 300), knotsAnOctave = random.logUniform(0.7, 3);  // dB an octave
  const std::uint64_t curve = random.bits();
  std::vector<std::complex<float>> spectrum(std::bit_ceil(length) / 2 + 1);
  double gain = 0;
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    if (i % 8 == 0) {
      const double hertz = 1 + rate / 2 * static_cast<double>(i) / static_cast<double>(spectrum.size());
      const double octave = std::log2(hertz), place = octave * knotsAnOctave;
      const auto knot = static_cast<std::uint64_t>(place);
      const double bump = std::lerp(Random(curve + knot).normal(), Random(curve + knot + 1).normal(),
                                    place - std::floor(place));
      const double outside = std::max({0.0, std::log2(low / hertz), std::log2(hertz / high)});
      gain = toGain(slope * std::max(octave, 6.0) + roughness * bump - std::min(edge * outside, 120.0));
    }
    spectrum[i] = {static_cast<float>(gain * random.normal()), static_cast<float>(gain * random.normal())};
  }
  return restore(std::move(spectrum), length);
}

void addNoise(std::vector<float>& sound, double rate, double level, bool odd, Random& random) {
  const std::vector<float> noise = makeNoise(sound.size(), rate, odd, random);
  const double unrest = odd && random.chance(0.5) ? random.uniform(0, 1) : 0, scale = level / rms(noise);
  const std::size_t period = random.between(500, 5000);
  double gain = 1, goal = 1;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    if (i % period == 0) goal = std::exp(unrest * (random.normal() - unrest));
    gain += 0.002 * (goal - gain);
    sound[i] += scale * gain * noise[i];
  }
}

// Mains hum, or a fan's whine: a pitch that was always there.
void addHum(std::vector<float>& sound, double rate, double level, Random& random) {
  const double hertz = random.chance(0.6) ? (random.chance(0.5) ? 50 : 60) : random.logUniform(80, 500);
  for (int number = random.between(1, 8); number > 0; --number) {
    std::complex<double> phasor =
        std::polar(level * random.logUniform(0.1, 1) / number, random.uniform(0, 6));
    const std::complex<double> turn = std::polar(1.0, 2 * std::numbers::pi * hertz * number / rate);
    for (float& sample : sound) sample += (phasor *= turn).real();
  }
}

// As a telephone's or a laptop's microphone does.
void cutBass(std::vector<float>& sound, double rate, double hertz) {
  const double share = 1 - std::exp(-2 * std::numbers::pi * hertz / rate);
  for (int pole = 0; pole < 2; ++pole) {
    double low = 0;
    for (float& sample : sound) sample -= low += share * (sample - low);
  }
}

}  // namespace

double rms(const std::vector<float>& sound) {
  double power = 0;
  for (const float sample : sound) power += sample * sample;
  return std::sqrt(power / static_cast<double>(sound.size()));
}

std::vector<float> applaud(Seconds end, double rate, Random& random) {
  std::vector<float> sound(std::lround(clipLength.count() * rate));
  const auto part = std::span(sound).first(std::lround(std::min(end, clipLength).count() * rate));
  const double density = random.logUniform(5, 150), fall = random.logUniform(0.002, 0.012);  // claps a second
  const double hertz = random.logUniform(700, 2200);
  for (auto claps = std::lround(density * end.count()); claps > 0; --claps)
    addBurst(part, rate, {toGain(5 * random.normal()), 0.0003, fall, hertz * random.logUniform(0.5, 2)},
             random);
  return sound;
}

void record(std::vector<float>& sound, double rate, Random& random) {
  const bool bare = rms(sound) == 0;
  const double dry = std::max(rms(sound), 0.003);
  for (int count = random.chance(0.35) ? random.between(1, 8) : 0; count > 0; --count) {
    addBurst(sound, rate,
             {dry * toGain(random.uniform(-20, 8)), random.logUniform(0.001, 0.06),
              random.logUniform(0.008, 0.25), random.logUniform(80, 3500)},
             random);
  }
  if (random.chance(0.85)) convolve(sound, makeRoom(rate, random));
  const double level = std::max(rms(sound), 0.003);
  if (bare || random.chance(0.9)) {
    const double decibels =
        bare ? random.uniform(-30, 20) : random.uniform(random.chance(0.25) ? -22 : -60, -8);
    addNoise(sound, rate, level * toGain(decibels), random.chance(bare ? 0.7 : 0.35), random);
  }
  if (random.chance(bare ? 0.5 : 0.15))
    addHum(sound, rate, level * toGain(bare ? random.uniform(-20, 20) : random.uniform(-45, -18)), random);
  if (random.chance(0.25)) cutBass(sound, rate, random.logUniform(80, 400));
  if (random.chance(0.05)) {
    const auto limit = static_cast<float>(level * random.uniform(1.5, 3));
    for (float& sample : sound) sample = std::clamp(sample, -limit, limit);
  }
}

}  // namespace colla::training
