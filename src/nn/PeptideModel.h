/// @file
/// A model's description, weights and networks, on one device.
#pragma once

#include <memory>
#include <string>

#include "nn/Batch.h"
#include "nn/ModelSpec.h"

namespace neurotopp {

class PeptideModel {
 public:
  /// Declares the networks that `modelSpec` has in `source`, which gives their starting values.
  PeptideModel(ModelSpec modelSpec, Weights source);

  static std::shared_ptr<PeptideModel> fromFile(const TensorFile& file, const std::string& origin, at::Device device);
  TensorFile toFile() const;

  /// Takes over every tensor that `other` has. A new profile starts as a copy of the default.
  void inherit(const PeptideModel& other);

  const ScalarNetwork& scalarNetwork(Task task) const { return task == Task::Mobility ? mobility : retention; }

  const ModelSpec spec;
  const Architecture& architecture;
  Weights weights;
  IonNetwork ions;
  ScalarNetwork retention;
  ScalarNetwork mobility;
};

}  // namespace neurotopp
