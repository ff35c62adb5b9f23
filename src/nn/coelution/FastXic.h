/// @file
/// A trained Alpha-XIC on the 8-bit CPU kernels of the peptide network, several times as fast as on LibTorch.
#pragma once

#include <cstdint>
#include <vector>

#include "nn/mixer/Dense.h"

namespace neurotopp::coelution {

class FastXic {
 public:
  /// `weights` has the tensors under the names that AlphaXic gives them.
  explicit FastXic(const TensorFile& weights);

  /// The log odds for `traces`, which is [steps, groups, points]. Thread-safe.
  std::vector<float> logOdds(const std::vector<float>& traces, std::int64_t steps, std::int64_t groups) const;

 private:
  struct Direction {
    mixer::Dense fromInput;
    mixer::Dense fromState;
  };

  void runLayer(std::size_t layer, const float* in, std::int64_t steps, std::int64_t groups, float* out) const;

  std::vector<Direction> directions_;  ///< Forward and backward, for each layer.
  mixer::Dense key_;
  std::vector<float> query_;
  /// The layer norm's gain and the two classes' weights, as one vector and one number.
  std::vector<float> contrast_;
  float offset_ = 0;
};

}  // namespace neurotopp::coelution
