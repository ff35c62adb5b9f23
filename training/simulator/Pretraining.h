/// @file
/// Trains the co-elution network on simulated runs, through the same extraction that real runs go through.
#pragma once

#include <cstdint>

#include "nn/coelution/CoelutionNetwork.h"

namespace neurotopp::simulator {

struct Pretraining {
  int runs = 300;
  int epochs = 10;
  std::uint64_t seed = 1;
};

/// The examples take about 3 MB for each run. The log says how well further runs are told apart.
coelution::CoelutionNetwork pretrainNetwork(const Pretraining& options, Device device);

}  // namespace neurotopp::simulator
