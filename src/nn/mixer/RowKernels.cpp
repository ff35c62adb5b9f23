#include "nn/mixer/RowKernels.h"

#include "base/Simd.h"
#include "nn/mixer/Layout.h"

namespace neurotopp::mixer {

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

NEUROTOPP_VECTORISED void toProbabilities(float* logits, std::int64_t count) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) logits[i] = quickSigmoid(logits[i]);
}

NEUROTOPP_VECTORISED void toIntensities(float* logarithms, std::int64_t count) {
#pragma omp simd
  for (std::int64_t i = 0; i < count; ++i) logarithms[i] = quickExp(within(logarithms[i], kMaxLogIntensity));
}

}  // namespace neurotopp::mixer
