/// @file
/// The co-elution network on a CPU, one peak group at a time. Its layers are so small that LibTorch spends most of its
/// time between them, and on slots and inputs that are empty.
#pragma once

#include <vector>

#include "neurotopp/nn/TensorFile.h"
#include "nn/coelution/CoelutionNetwork.h"

namespace neurotopp::coelution {

inline constexpr std::int64_t kIonWidth = 40;
inline constexpr std::int64_t kHeadWidth = 64;
inline constexpr float kPoolScale = 1.0F / 8;

class FastNetwork {
 public:
  explicit FastNetwork(const TensorFile& weights);
  float operator()(const NetworkInput& input) const;

 private:
  /// Each is [inputs + 1, outputs padded to 16]: the bias, then a row for each input.
  std::vector<std::vector<float>> layers_;
};

}  // namespace neurotopp::coelution
