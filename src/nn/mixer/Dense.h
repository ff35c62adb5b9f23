/// @file
/// A linear layer, in 32-bit floats or in 8-bit integers.
///
/// In integers each row of the input has a scale of its own, so a peptide's result does not depend on its batch.
#pragma once

#include <cstdint>
#include <vector>

#include "neurotopp/nn/TensorFile.h"
#include "nn/mixer/FloatProducts.h"
#include "nn/mixer/IntegerProducts.h"

namespace neurotopp::mixer {

/// True if this processor multiplies 8-bit integers faster than floats.
bool int8IsFaster();

class Dense {
 public:
  /// `weight` is [outputs, inputs]. Only the first `outputs` of `bias` are used; it may be empty.
  Dense(const StoredTensor& weight, std::vector<float> bias, bool int8);

  int outputs() const { return outputs_; }

  /// out = in * weight' + bias, or with `add` out += that. Thread-safe.
  void apply(const float* in, std::int64_t rows, float* out, bool add = false) const;
  /// The same for each row of `in` divided by its root mean square.
  void applyNormalised(const float* in, std::int64_t rows, float* out) const;

 private:
  void applyInIntegers(const float* in, std::int64_t rows, bool normalise, float* out, bool add) const;

  int outputs_;
  int inputs_;
  std::vector<float> bias_;
  FloatWeights exact_;
  IntegerWeights rounded_;
  std::vector<float> scales_;  ///< Empty in floats.
};

}  // namespace neurotopp::mixer
