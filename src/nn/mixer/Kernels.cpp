#include "nn/mixer/Kernels.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "nn/mixer/Layout.h"
#include "nn/mixer/Simd.h"

namespace neurotopp::mixer {
namespace {

using Index = std::int64_t;

/// The compiler does not inline the standard library into a function for another instruction set.
NEUROTOPP_INLINE void fill(float* values, Index count, float value) {
#pragma omp simd
  for (Index n = 0; n < count; ++n) values[n] = value;
}

/// to[n] += tap * from[n + shift] for all taps; `direction` -1 applies the transposed filter.
NEUROTOPP_INLINE void addFiltered(const float* filter, int direction, const Extent& extent, const float* from,
                                  float* to) {
  for (Index offset = 1 - extent.length; offset < extent.length; ++offset) {
    const float tap = filter[tapOf(direction * static_cast<int>(offset))];
    const Index shift = offset * extent.peptides;
    const Index end = extent.row() - std::max<Index>(shift, 0);
#pragma omp simd
    for (Index n = std::max<Index>(-shift, 0); n < end; ++n) to[n] += tap * from[n + shift];
  }
}

NEUROTOPP_INLINE float dotProduct(const float* a, const float* b, Index count) {
  constexpr Index lanes = 32;
  float sums[lanes] = {};
  Index n = 0;
  for (; n + lanes <= count; n += lanes) {
    for (Index k = 0; k < lanes; ++k) sums[k] += a[n + k] * b[n + k];
  }
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index k = n; k < count; ++k) sum += a[k] * b[k];
#pragma omp simd reduction(+ : sum)
  for (Index k = 0; k < lanes; ++k) sum += sums[k];
  return sum;
}

}  // namespace

NEUROTOPP_VECTORISED void normalise(const float* x, Index channels, Index columns, float* y, float* scale) {
  fill(scale, columns, 0.0F);
  for (const float* row = x; row < x + channels * columns; row += columns) {
#pragma omp simd
    for (Index n = 0; n < columns; ++n) scale[n] += row[n] * row[n];
  }
  for (Index n = 0; n < columns; ++n) scale[n] = 1 / std::sqrt(scale[n] / static_cast<float>(channels) + kNormEpsilon);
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
#pragma omp simd
  for (Index n = 0; n < row; ++n) y[n] = v[n] + vBias;
  fill(mixed, row, in.bias[2 * extent.channels + channel]);
  addFiltered(in.filter + channel * kTaps, 1, extent, y, mixed);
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

  std::vector<float> scratch(row);
  float* dMixed = scratch.data();
  float uSum = 0;
  float mixedSum = 0;
#pragma omp simd reduction(+ : uSum, mixedSum)
  for (Index n = 0; n < row; ++n) {
    const float x = u[n] + uBias;
    const float sigmoid = quickSigmoid(x);
    dMixed[n] = dy[n] * x * sigmoid;
    du[n] = dy[n] * mixed[n] * sigmoid * (1 + x * (1 - sigmoid));
    dv[n] = v[n] + vBias;  // dv holds the filter's input until the filter's gradient is done
    uSum += du[n];
    mixedSum += dMixed[n];
  }
  for (Index offset = 1 - extent.length; offset < extent.length; ++offset) {
    const Index shift = offset * extent.peptides;
    const Index first = std::max<Index>(-shift, 0);
    d.filter[channel * kTaps + tapOf(static_cast<int>(offset))] +=
        dotProduct(dMixed + first, dv + first + shift, row - std::abs(shift));
  }
  fill(dv, row, 0.0F);
  addFiltered(in.filter + channel * kTaps, -1, extent, dMixed, dv);
  float vSum = 0;
#pragma omp simd reduction(+ : vSum)
  for (Index n = 0; n < row; ++n) vSum += dv[n];
  d.bias[channel] = uSum;
  d.bias[second] = vSum;
  d.bias[extent.channels + second] = mixedSum;
}

}  // namespace neurotopp::mixer
