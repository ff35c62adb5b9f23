/// @file
/// Where scoring gets its predictions: from the network, or from a store of what the network predicted earlier.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

class PredictionStore;

/// Copies are cheap.
class PredictionSource {
 public:
  /// Not explicit, so that a Predictor can stand wherever a source is asked for.
  PredictionSource(Predictor model);  // NOLINT(google-explicit-constructor)

  /// Looks in the store first. Throws Error if that is damaged, or was made with another model.
  PredictionSource(Predictor model, const std::string& storePath);

  const Predictor& model() const { return model_; }

  /// The conditions of the store, which every run is then predicted under; empty if there is no store.
  std::optional<Conditions> storedConditions() const;

  /// As Predictor::predict. A stored prediction may hold more than `wanted`.
  std::vector<Prediction> predict(const std::vector<Precursor>& precursors, const Conditions& conditions,
                                  Outputs wanted) const;

 private:
  Predictor model_;
  std::shared_ptr<const PredictionStore> store_;
};

}  // namespace neurotopp
