/// @file
/// Alpha-XIC trained on the run, all targets against all decoys, in two folds.
///
/// The published method scores its own training rows; here each fold is scored by the other's network. A probability
/// would depend on how many of a run's targets are present, so the score is the log odds in standard deviations of the
/// other fold's decoys. That puts folds and runs on one scale.
#pragma once

#include <optional>
#include <vector>

#include "score/dia/TrainingSample.h"

namespace neurotopp::dia {

class CrossFittedXic {
 public:
  /// The groups whose traces `train` reads.
  static std::vector<bool> needs(const std::vector<TrainingGroup>& sample);

  /// Empty if a fold has too few targets or decoys.
  static std::optional<CrossFittedXic> train(const std::vector<TrainingGroup>& sample, int epochs, std::uint64_t seed,
                                             Device device);

  /// `keys` are the groups' fold keys. Thread-safe.
  std::vector<float> predict(const std::vector<const coelution::XicTraces*>& groups,
                             const std::vector<std::uint64_t>& keys) const;

 private:
  struct Fold {
    coelution::AlphaXic network;
    float decoyMean = 0;
    float decoySpread = 1;
  };
  std::vector<Fold> folds_;
};

}  // namespace neurotopp::dia
