#include "nn/mixer/RowKernels.h"

#include "nn/mixer/Layout.h"
#include "nn/mixer/Simd.h"

namespace neurotopp::mixer {
namespace {

/// Eight floats at any address.
using Lanes = float __attribute__((vector_size(32), aligned(4), may_alias));

/// Filters `Count` times eight channels of one residue, with their sums in registers.
template <int Count>
NEUROTOPP_INLINE void filterChannels(const float* v, int length, std::int64_t channels, int residue,
                                     const float* filter, const float* offset, float* y) {
  Lanes sums[Count];
#pragma GCC unroll 8
  for (int c = 0; c < Count; ++c) sums[c] = reinterpret_cast<const Lanes*>(offset)[c];
  for (int other = 0; other < length; ++other, v += 2 * channels) {
    // NOLINTNEXTLINE(modernize-use-auto): auto would drop the alignment
    const Lanes* taps = reinterpret_cast<const Lanes*>(filter + tapOf(other - residue) * channels);
#pragma GCC unroll 8
    for (int c = 0; c < Count; ++c) sums[c] += taps[c] * reinterpret_cast<const Lanes*>(v)[c];
  }
#pragma GCC unroll 8
  for (int c = 0; c < Count; ++c) reinterpret_cast<Lanes*>(y)[c] = sums[c];
}

}  // namespace

NEUROTOPP_VECTORISED void normaliseRows(const float* x, std::int64_t rows, int width, float* y) {
  for (std::int64_t row = 0; row < rows; ++row, x += width, y += width) {
    float squares = 0;
#pragma omp simd reduction(+ : squares)
    for (int c = 0; c < width; ++c) squares += x[c] * x[c];
    const float scale = 1 / __builtin_sqrtf(squares / static_cast<float>(width) + kNormEpsilon);
#pragma omp simd
    for (int c = 0; c < width; ++c) y[c] = x[c] * scale;
  }
}

NEUROTOPP_VECTORISED void gateRows(const float* uv, int length, int channels, const float* filter, const float* offset,
                                   float* y) {
  constexpr int wide = 48;
  constexpr int narrow = 8;
  const float* v = uv + channels;
  const float* u = uv;
  for (int i = 0; i < length; ++i, u += std::int64_t{2} * channels, y += channels) {
    int c = 0;
    for (; c + wide <= channels; c += wide)
      filterChannels<wide / narrow>(v + c, length, channels, i, filter + c, offset + c, y + c);
    for (; c + narrow <= channels; c += narrow)
      filterChannels<1>(v + c, length, channels, i, filter + c, offset + c, y + c);
    for (; c < channels; ++c) {
      y[c] = offset[c];
      for (std::int64_t j = 0; j < length; ++j)
        y[c] += filter[tapOf(static_cast<int>(j) - i) * channels + c] * v[2 * j * channels + c];
    }
#pragma omp simd
    for (int k = 0; k < channels; ++k) y[k] *= u[k] * quickSigmoid(u[k]);
  }
}

NEUROTOPP_VECTORISED void toProbabilities(float* logits, std::int64_t count) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) logits[i] = quickSigmoid(logits[i]);
}

NEUROTOPP_VECTORISED void toIntensities(float* logarithms, std::int64_t count) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) logarithms[i] = quickExp(within(logarithms[i], kMaxLogIntensity));
}

}  // namespace neurotopp::mixer
