/// @file
/// A linear layer, in 32-bit floats on oneDNN or in 8-bit integers.
///
/// In integers each row of the input has a scale of its own, so a peptide's result does not depend on its batch.
#pragma once

#include <cstdint>
#include <vector>

#include "neurotopp/nn/TensorFile.h"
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

 private:
  void applyInIntegers(const float* in, std::int64_t rows, float* out, bool add) const;

  int outputs_;
  int inputs_;
  std::vector<float> bias_;
  std::vector<float> weight_;  ///< [inputs, outputs]; empty in integers.
  IntegerWeights rounded_;
  std::vector<float> scales_;
  std::vector<std::int32_t> zeroProducts_;  ///< What an input of zeros gives, since inputs are stored from 0 to 255.
};

}  // namespace neurotopp::mixer
