/// @file
/// What the fast path does between its matrix products. Each residue is one row of channels.
#pragma once

#include <cstdint>

namespace neurotopp::mixer {

/// Divides each row by its root mean square.
void normaliseRows(const float* x, std::int64_t rows, int width, float* y);
void meanOfNormalisedRows(const float* x, int rows, int width, float* mean);

void toProbabilities(float* logits, std::int64_t count);
void toIntensities(float* logarithms, std::int64_t count);

}  // namespace neurotopp::mixer
