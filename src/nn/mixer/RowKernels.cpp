#include "nn/mixer/RowKernels.h"

#include "base/Simd.h"
#include "nn/mixer/Layout.h"

namespace neurotopp::mixer {
namespace {

NEUROTOPP_INLINE float factorOfRow(const float* x, int width) {
  float squares = 0;
#pragma omp simd reduction(+ : squares)
  for (int c = 0; c < width; ++c) squares += x[c] * x[c];
  return normalisingFactor(squares, width);
}

}  // namespace

NEUROTOPP_VECTORISED void normaliseRows(const float* x, std::int64_t rows, int width, float* y) {
  for (std::int64_t row = 0; row < rows; ++row, x += width, y += width) {
    const float scale = factorOfRow(x, width);
#pragma omp simd
    for (int c = 0; c < width; ++c) y[c] = x[c] * scale;
  }
}

NEUROTOPP_VECTORISED void meanOfNormalisedRows(const float* x, int rows, int width, float* mean) {
#pragma omp simd
  for (int c = 0; c < width; ++c) mean[c] = 0;
  for (int row = 0; row < rows; ++row, x += width) {
    const float scale = factorOfRow(x, width) / static_cast<float>(rows);
#pragma omp simd
    for (int c = 0; c < width; ++c) mean[c] += x[c] * scale;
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
