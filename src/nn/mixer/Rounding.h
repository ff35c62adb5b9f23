/// @file
/// Rounds rows of floats to bytes, each row with a scale of its own.
#pragma once

#include <cstdint>

#include "nn/mixer/IntegerProducts.h"

namespace neurotopp::mixer {

struct RoundedRows {
  float scales[IntegerWeights::kRowBlock];
  float squares[IntegerWeights::kRowBlock];  ///< The sum of each row's squares, before it was rounded.
};

/// Writes up to IntegerWeights::kRowBlock rows as `weights` takes them with these instructions. Each gets the finest
/// scale at which its values fit into a byte, and its sums into the kernel's.
RoundedRows roundRows(const float* in, std::int64_t rows, const IntegerWeights& weights, InstructionSet instructions,
                      std::uint8_t* out);

}  // namespace neurotopp::mixer
