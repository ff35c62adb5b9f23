/// @file
/// The pretrained co-elution network, trained further on a run in three folds.
///
/// Targets are treated as a mixture of absent ones, which look like decoys, and present ones, so nothing is gained by
/// telling absent targets from decoys. A fold's copy is kept only if it beats the pretrained network on precursors that
/// were set aside from its training folds. Its scores are then mapped, without labels, onto the distribution that the
/// pretrained network gives that fold: adapting reorders a fold, and leaves the column's scale alone.
#pragma once

#include <string>
#include <vector>

#include "score/dia/TrainingSample.h"

namespace neurotopp::dia {

class AdaptedNetwork {
 public:
  /// An empty sample leaves the network as it is.
  AdaptedNetwork(const coelution::CoelutionNetwork& pretrained, const std::vector<TrainingGroup>& sample,
                 std::uint64_t seed);

  /// `keys` are the groups' fold keys. Thread-safe.
  std::vector<float> predict(const std::vector<const coelution::NetworkInput*>& inputs,
                             const std::vector<std::uint64_t>& keys) const;

  std::size_t adaptedFolds() const;

  /// What was done and why, for the log.
  std::string describe() const;

 private:
  struct Fold {
    coelution::CoelutionNetwork network;
    std::vector<float> from;  ///< Quantiles of the adapted scores; empty if the network is the pretrained one...
    std::vector<float> to;    ///< ...and the same quantiles of the pretrained scores.
    bool tried = false;
  };

  void adaptFold(std::size_t fold, const std::vector<TrainingGroup>& sample, const std::vector<float>& pretrainedScores,
                 std::uint64_t seed);

  std::vector<Fold> folds_;
};

}  // namespace neurotopp::dia
