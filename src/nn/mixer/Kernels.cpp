#include "nn/mixer/Kernels.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/Simd.h"
#include "nn/mixer/Layout.h"

namespace neurotopp::mixer {
namespace {

using Index = std::int64_t;

/// The compiler does not inline the standard library into a function for another instruction set.
NEUROTOPP_INLINE void fill(float* values, Index count, float value) {
#pragma omp simd
  for (Index n = 0; n < count; ++n) values[n] = value;
}

/// This many sums stay in registers.
constexpr Index kBlock = 96;

/// Room for `count` rows with kBlock zeros before and after each, so that a block may reach over a row's ends.
NEUROTOPP_INLINE float* paddedRows(Index row, int count) {
  thread_local std::vector<float> memory;
  float* first = roomFor(memory, (row + kBlock) * count + kBlock);
  for (int i = 0; i <= count; ++i) fill(first + i * (row + kBlock), kBlock, 0.0F);
  return first + kBlock;
}

/// to[n] = start + the sum of tap * from[n + shift] over all taps; `direction` -1 applies the transposed filter.
/// `from` is a padded row.
NEUROTOPP_INLINE void applyFilter(const float* filter, int direction, const Extent& extent, const float* from,
                                  float start, float* to) {
  const Index row = extent.row();
  for (Index n = 0; n < row; n += kBlock) {
    const Index count = row - n < kBlock ? row - n : kBlock;
    const Index last = (row - 1 - n) / extent.peptides;
    float sums[kBlock];
#pragma omp simd
    for (Index k = 0; k < kBlock; ++k) sums[k] = start;  // NOLINT(modernize-loop-convert): OpenMP needs the index
    for (Index offset = -((n + count - 1) / extent.peptides); offset <= last; ++offset) {
      const float tap = filter[tapOf(direction * static_cast<int>(offset))];
      const float* values = from + n + offset * extent.peptides;
#pragma omp simd
      for (Index k = 0; k < kBlock; ++k) sums[k] += tap * values[k];
    }
    if (count == kBlock) {
      for (Index k = 0; k < kBlock; ++k) to[n + k] = sums[k];
    } else {
      for (Index k = 0; k < count; ++k) to[n + k] = sums[k];
    }
  }
}

/// Of parts of two padded rows, at least one of which ends with its row.
NEUROTOPP_INLINE float dotProduct(const float* a, const float* b, Index count) {
  constexpr Index lanes = 16;
  float sums[4 * lanes] = {};
  for (Index n = 0; n < count; n += 4 * lanes) {
#pragma omp simd
    for (Index k = 0; k < 4 * lanes; ++k) sums[k] += a[n + k] * b[n + k];
  }
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index k = 0; k < lanes; ++k) sum += sums[k] + sums[k + lanes] + sums[k + 2 * lanes] + sums[k + 3 * lanes];
  return sum;
}

}  // namespace

NEUROTOPP_VECTORISED void normalise(const float* x, Index channels, Index columns, float* y, float* scale) {
  fill(scale, columns, 0.0F);
  for (const float* row = x; row < x + channels * columns; row += columns) {
#pragma omp simd
    for (Index n = 0; n < columns; ++n) scale[n] += row[n] * row[n];
  }
  for (Index n = 0; n < columns; ++n) scale[n] = normalisingFactor(scale[n], static_cast<int>(channels));
  for (Index first = 0; first < channels * columns; first += columns) {
#pragma omp simd
    for (Index n = 0; n < columns; ++n) y[first + n] = x[first + n] * scale[n];
  }
}

NEUROTOPP_VECTORISED void normaliseGradient(const float* dy, const float* y, const float* scale, Index channels,
                                            Index columns, float* dx) {
  std::vector<float> sums(columns);
  float* along = sums.data();
  for (Index first = 0; first < channels * columns; first += columns) {
#pragma omp simd
    for (Index n = 0; n < columns; ++n) along[n] += dy[first + n] * y[first + n];
  }
  const float share = 1 / static_cast<float>(channels);
  for (Index first = 0; first < channels * columns; first += columns) {
#pragma omp simd
    for (Index n = 0; n < columns; ++n) dx[first + n] = scale[n] * (dy[first + n] - y[first + n] * along[n] * share);
  }
}

NEUROTOPP_VECTORISED void gate(const GateInputs<const float>& in, const Extent& extent, Index channel, float* mixed,
                               float* y) {
  const Index row = extent.row();
  const float* u = in.uv + channel * row;
  const float* v = u + extent.channels * row;
  const float uBias = in.bias[channel];
  const float vBias = in.bias[extent.channels + channel];
  mixed += channel * row;
  y += channel * row;
  float* input = paddedRows(row, 1);
#pragma omp simd
  for (Index n = 0; n < row; ++n) input[n] = v[n] + vBias;
  applyFilter(in.filter + channel * kTaps, 1, extent, input, in.bias[2 * extent.channels + channel], mixed);
#pragma omp simd
  for (Index n = 0; n < row; ++n) y[n] = (u[n] + uBias) * quickSigmoid(u[n] + uBias) * mixed[n];
}

NEUROTOPP_VECTORISED void gateGradient(const GateInputs<const float>& in, const Extent& extent, Index channel,
                                       const float* mixed, const float* dy, const GateInputs<float>& d) {
  const Index row = extent.row();
  const Index second = extent.channels + channel;
  const float* u = in.uv + channel * row;
  const float* v = in.uv + second * row;
  const float uBias = in.bias[channel];
  const float vBias = in.bias[second];
  float* du = d.uv + channel * row;
  float* dv = d.uv + second * row;
  mixed += channel * row;
  dy += channel * row;

  float* dMixed = paddedRows(row, 2);
  float* input = dMixed + row + kBlock;
  float uSum = 0;
  float mixedSum = 0;
#pragma omp simd reduction(+ : uSum, mixedSum)
  for (Index n = 0; n < row; ++n) {
    const float x = u[n] + uBias;
    const float sigmoid = quickSigmoid(x);
    dMixed[n] = dy[n] * x * sigmoid;
    du[n] = dy[n] * mixed[n] * sigmoid * (1 + x * (1 - sigmoid));
    input[n] = v[n] + vBias;
    uSum += du[n];
    mixedSum += dMixed[n];
  }
  for (Index offset = 1 - extent.length; offset < extent.length; ++offset) {
    const Index shift = offset * extent.peptides;
    const Index first = std::max<Index>(-shift, 0);
    d.filter[channel * kTaps + tapOf(static_cast<int>(offset))] +=
        dotProduct(dMixed + first, input + first + shift, row - std::abs(shift));
  }
  applyFilter(in.filter + channel * kTaps, -1, extent, dMixed, 0, dv);
  float vSum = 0;
#pragma omp simd reduction(+ : vSum)
  for (Index n = 0; n < row; ++n) vSum += dv[n];
  d.bias[channel] = uSum;
  d.bias[second] = vSum;
  d.bias[extent.channels + second] = mixedSum;
}

}  // namespace neurotopp::mixer
