/// @file
/// Matrix products of factors rounded to bfloat16, summed in 32 bits, for training on a CPU.
#pragma once

#include <cstdint>

namespace neurotopp::mixer {

/// True if this processor multiplies bfloat16 faster than floats, as those with AMX do by a factor of about four.
bool bfloat16IsFaster();

void roundToBfloat16(const float* values, std::int64_t count, std::uint16_t* rounded);

/// A row-major matrix as it is stored, and whether the product takes its transpose.
struct RoundedFactor {
  const std::uint16_t* values;
  std::int64_t rows;
  std::int64_t columns;
  bool transposed;
};

/// out = a * b, or with `add` out += that. Only where bfloat16IsFaster().
void multiplyRounded(const RoundedFactor& a, const RoundedFactor& b, float* out, bool add);

}  // namespace neurotopp::mixer
