#include "neurotopp/score/PredictionSource.h"

#include <utility>

#include "score/PredictionStore.h"

namespace neurotopp {

PredictionSource::PredictionSource(Predictor model) : model_(std::move(model)) {}

PredictionSource::PredictionSource(Predictor model, const std::string& storePath)
    : model_(std::move(model)), store_(std::make_shared<PredictionStore>(storePath, model_)) {}

std::optional<Conditions> PredictionSource::storedConditions() const {
  if (!store_) return {};
  return store_->conditions();
}

std::vector<Prediction> PredictionSource::predict(const std::vector<Precursor>& precursors,
                                                  const Conditions& conditions, Outputs wanted) const {
  if (!store_ || conditions.profile != store_->conditions().profile ||
      conditions.collisionEnergy != store_->conditions().collisionEnergy) {
    return model_.predict(precursors, conditions, wanted);
  }
  std::vector<Prediction> predictions = store_->find(precursors);
  std::vector<Precursor> missing;
  for (std::size_t i = 0; i < precursors.size(); ++i) {
    if (!predictions[i].valid) missing.push_back(precursors[i]);
  }
  std::vector<Prediction> fresh = model_.predict(missing, conditions, wanted);
  auto next = fresh.begin();
  for (Prediction& prediction : predictions) {
    if (!prediction.valid) prediction = std::move(*next++);
  }
  return predictions;
}

}  // namespace neurotopp
