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
  const std::int64_t stride = channels;
  const float* v = uv + stride;
  // Channels are the outer loop, so that their taps and values stay in the first-level cache.
  int c = 0;
  for (; c + wide <= channels; c += wide) {
    for (int i = 0; i < length; ++i)
      filterChannels<wide / narrow>(v + c, length, stride, i, filter + c, offset + c, y + i * stride + c);
  }
  for (; c + narrow <= channels; c += narrow) {
    for (int i = 0; i < length; ++i)
      filterChannels<1>(v + c, length, stride, i, filter + c, offset + c, y + i * stride + c);
  }
  for (int i = 0; i < length; ++i, uv += 2 * stride, y += stride) {
    for (int rest = c; rest < channels; ++rest) {
      y[rest] = offset[rest];
      for (int j = 0; j < length; ++j) y[rest] += filter[tapOf(j - i) * stride + rest] * v[2 * stride * j + rest];
    }
#pragma omp simd
    for (int k = 0; k < channels; ++k) y[k] *= uv[k] * quickSigmoid(uv[k]);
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
