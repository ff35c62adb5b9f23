/// @file
/// Losses that respect what a missing ion means in each kind of source.
#pragma once

#include "nn/PeptideModel.h"
#include "nn/training/Examples.h"

namespace neurotopp {

/// The sum of the examples' losses, by the model's network for `task`.
at::Tensor batchLoss(const PeptideModel& model, Task task, const ExampleBatch& examples, const TrainingOptions& options,
                     bool training);

}  // namespace neurotopp
