/// @file
/// The networks of Layout.h without LibTorch, for prediction on a CPU.
///
/// A batch is small enough to stay in the second-level cache through all layers, and threads take whole batches. Only
/// the layers' two products are rounded to integers; the embedding, the filters and the heads stay in floats.
#pragma once

#include <memory>

#include "neurotopp/nn/TensorFile.h"
#include "nn/Engine.h"
#include "nn/ModelSpec.h"

namespace neurotopp::mixer {

/// `weights` must have been checked against `spec`.
std::unique_ptr<Engine> fastEngine(const ModelSpec& spec, const TensorFile& weights, bool int8);

}  // namespace neurotopp::mixer
