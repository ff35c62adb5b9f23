/// @file
/// Products of small matrices in 32-bit floats. A row's result does not depend on the other rows.
#pragma once

#include <cstdint>
#include <vector>

namespace neurotopp::mixer {

class FloatWeights {
 public:
  FloatWeights() = default;
  /// `values` is [outputs, inputs], and `bias` has a value for each output.
  FloatWeights(const std::vector<float>& values, const std::vector<float>& bias, int inputs);

  /// out = in * values' + bias, or with `add` out += that. Inputs that are zero in several rows on end cost nothing.
  void multiply(const float* in, std::int64_t rows, float* out, bool add) const;

  /// One input of 16 outputs.
  struct alignas(64) Panel {
    float values[16];
  };

 private:
  int inputs_ = 0;
  int outputs_ = 0;
  std::vector<Panel> panels_;  ///< [outputs / 16, inputs + 1]: the bias comes last.
};

}  // namespace neurotopp::mixer
