#include "listener/audio/note_network.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "listener/fast_math.hpp"

namespace colla::listener {
namespace {

using Net = NoteNetwork;

// clang-format off
constexpr std::int16_t storedMelody[] = {
#include "listener/audio/melody_weights.inc"
};
constexpr std::int16_t storedChords[] = {
#include "listener/audio/chords_weights.inc"
};
// clang-format on

// Each layer is a row for each output: its bias, then its weights.
constexpr int cellsAt = Net::embedCount * (1 + Net::inputCount);
constexpr int outputsAt = cellsAt + 2 * Net::stateCount * (1 + Net::embedCount + Net::stateCount);
constexpr std::size_t storedCount = outputsAt + std::tuple_size_v<PhaseScores> * (1 + Net::stateCount);

constexpr auto unpack(std::span<const std::int16_t, storedCount> stored) {
  std::array<float, outputsAt + Net::outputCount*(1 + Net::stateCount)> all{};
  for (std::size_t i = 0; i < storedCount; ++i) all[i] = static_cast<float>(stored[i]) / 1024;
  return all;
}
constexpr auto melodyWeights = unpack(storedMelody), chordWeights = unpack(storedChords);

// A tile of a few outputs by three vectors of keys stays in registers while the inputs stream past.
template <typename Vector>
[[gnu::always_inline]] inline void dense(const float* layer, const float* const* inputs, int inputCount,
                                         Lanes* outputs, int outputCount) {
  // The widest vectors come with twice as many registers.
  constexpr int width = sizeof(Vector) / sizeof(float), high = width == 16 ? 8 : 4, wide = 3;
  const int stride = 1 + inputCount;
  for (int lane = 0; lane < laneCount; lane += wide * width) {
    for (int output = 0; output < outputCount; output += high) {
      const float* rows = layer + output * stride;
      Vector sums[high][wide];
#pragma GCC unroll 24
      for (int i = 0; i < high * wide; ++i) sums[i / wide][i % wide] = Vector{} + rows[i / wide * stride];
      for (int input = 0; input < inputCount; ++input) {
        Vector x[wide];
#pragma GCC unroll 3
        for (int v = 0; v < wide; ++v) {
          Vector loaded;
          std::memcpy(&loaded, inputs[input] + lane + v * width, sizeof loaded);
#if defined(__x86_64__) && !defined(__clang__)
          asm("" : "+v"(loaded));  // or GCC loads it again for each output, at twice the cost
#endif
          x[v] = loaded;
        }
#pragma GCC unroll 24
        for (int i = 0; i < high * wide; ++i) {
          sums[i / wide][i % wide] += x[i % wide] * rows[i / wide * stride + 1 + input];
        }
      }
#pragma GCC unroll 24
      for (int i = 0; i < high * wide; ++i) {
        const Vector sum = sums[i / wide][i % wide];
        std::memcpy(&outputs[output + i / wide][lane + i % wide * width], &sum, sizeof sum);
      }
    }
  }
}

template <typename Vector>
[[gnu::always_inline]] inline void step(Net::Activity& net) {
  dense<Vector>(net.weights, net.inputs.data(), Net::inputCount, net.hidden.data(), Net::embedCount);
  for (int unit = 0; unit < Net::embedCount; ++unit) {
    for (float& value : net.hidden[unit]) value = std::max(value, 0.0F);
  }
  dense<Vector>(net.weights + cellsAt, net.hiddenRows.data(), Net::embedCount + Net::stateCount,
                net.cells.data(), 2 * Net::stateCount);
  for (int unit = 0; unit < Net::stateCount; ++unit) {
    for (int lane = 0; lane < laneCount; ++lane) {
      const float gate = 1 / (1 + fastExp(-2 * net.cells[unit][lane]));
      const float goal = 2 / (1 + fastExp(-2 * net.cells[Net::stateCount + unit][lane])) - 1;
      float& state = net.hidden[Net::embedCount + unit][lane];
      state += gate * (goal - state);
    }
  }
  dense<Vector>(net.weights + outputsAt, net.hiddenRows.data() + Net::embedCount, Net::stateCount,
                net.outputs.data(), Net::outputCount);
}

using Vector4 [[gnu::vector_size(16)]] = float;
void stepPortable(Net::Activity& net) { step<Vector4>(net); }

#ifdef __x86_64__
using Vector8 [[gnu::vector_size(32)]] = float;
using Vector16 [[gnu::vector_size(64)]] = float;
[[gnu::target("avx2,fma")]] void stepAvx2(Net::Activity& net) { step<Vector8>(net); }
[[gnu::target("avx512f,fma")]] void stepAvx512(Net::Activity& net) { step<Vector16>(net); }

auto bestStep() {
  if (__builtin_cpu_supports("avx512f")) return stepAvx512;
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? stepAvx2 : stepPortable;
}
#else
auto bestStep() { return stepPortable; }
#endif

}  // namespace

NoteNetwork::NoteNetwork(int shift, Kernel kernel)
    : shift_(shift), step_(kernel == Kernel::best ? bestStep() : stepPortable) {
  for (std::size_t i = 0; i < activity_.hidden.size(); ++i)
    activity_.hiddenRows[i] = activity_.hidden[i].data();
  for (std::size_t i = 0; i < context_.size(); ++i) activity_.inputs[tapCount + i] = context_[i].data();
  for (int lane = 0; lane < laneCount; ++lane) {
    const float height = static_cast<float>(lane) / 44 - 1;
    context_[Features::summaryCount][lane] = height;
    context_[Features::summaryCount + 1][lane] = std::abs(height);
  }
  setPartials({});
  setTexture(Texture::melody);
}

void NoteNetwork::setTexture(Texture texture) {
  const float* weights = texture == Texture::melody ? melodyWeights.data() : chordWeights.data();
  // What one set remembers means nothing to the other.
  if (weights != activity_.weights) activity_.hidden = {};
  activity_.weights = weights;
}

void NoteNetwork::setPartials(std::span<const double> partials) {
  auto input = activity_.inputs.begin();
  for (const Tap& tap : makeTaps(partials)) {
    const int bin = margin * binsPerSemitone + tap.offset + shift_;
    *input++ = tap.muted ? zeros_.data() : &rows_[tap.plane][bin % binsPerSemitone][bin / binsPerSemitone];
  }
}

void NoteNetwork::hear(const Features& features, PhaseScores& scores) {
  for (int plane = 0; plane < Features::planeCount; ++plane) {
    for (int lane = 0; lane < laneCount; ++lane) {
      for (int third = 0; third < binsPerSemitone; ++third) {
        rows_[plane][third][margin + lane] = features.planes[plane][lane * binsPerSemitone + third];
      }
    }
  }
  for (int i = 0; i < Features::summaryCount; ++i) context_[i].fill(features.summary[i]);
  step_(activity_);
  std::copy_n(activity_.outputs.begin(), scores.size(), scores.begin());
}

}  // namespace colla::listener
