/// @file
/// What the networks learn from on a run: the strongest peak group of each of a bounded number of precursors.
///
/// Neither the choice nor the folds depend on labels. All peak groups of one stripped sequence share a fold, whatever
/// their charge, modifications or label; a fold is scored only by what was learned on the others.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "nn/coelution/AlphaXic.h"
#include "nn/coelution/CoelutionNetwork.h"
#include "score/dia/FirstPass.h"

namespace neurotopp::dia {

struct TrainingGroup {
  std::uint64_t key = 0;
  bool target = false;
  coelution::XicTraces xics;
  std::shared_ptr<const coelution::NetworkInput> input;
  float strength = 0;
};

/// Says from their keys, labels and strengths which groups need their library traces.
using XicChoice = std::function<std::vector<bool>(const std::vector<TrainingGroup>&)>;

/// In an order that looks random and is the same for any number of threads. With `onlyXics`, only the groups that it
/// chooses get traces, and none gets an input for the co-elution network.
std::vector<TrainingGroup> drawTrainingSample(const RunEvidence& run, const TraceSource& source,
                                              const FirstPass& firstPass, std::size_t limit,
                                              const XicChoice& onlyXics = {});

/// Scores each item with the model of its fold. `predict(fold, items)` gives one value for each item.
template <class Item, class Predict>
std::vector<float> predictByFold(const std::vector<const Item*>& items, const std::vector<std::uint64_t>& keys,
                                 std::size_t folds, Predict predict) {
  std::vector<float> values(items.size());
  for (std::size_t fold = 0; fold < folds; ++fold) {
    std::vector<const Item*> members;
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (keys[i] % folds == fold) members.push_back(items[i]);
    }
    const std::vector<float> scores = predict(fold, members);
    for (std::size_t i = 0, next = 0; i < items.size(); ++i) {
      if (keys[i] % folds == fold) values[i] = scores[next++];
    }
  }
  return values;
}

}  // namespace neurotopp::dia
