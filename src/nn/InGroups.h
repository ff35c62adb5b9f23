/// @file
/// Predicts a list whose precursors do not all share their conditions or their model.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

/// Groups the precursors by `keyOf(index)`, calls `predictGroup(key, members)` once for each key, and returns the
/// predictions in the order of `precursors`.
template <class KeyOf, class PredictGroup>
std::vector<Prediction> predictInGroups(const std::vector<Precursor>& precursors, KeyOf keyOf,
                                        PredictGroup predictGroup) {
  std::map<decltype(keyOf(std::size_t{0})), std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < precursors.size(); ++i) groups[keyOf(i)].push_back(i);
  if (groups.size() == 1) return predictGroup(groups.begin()->first, precursors);

  std::vector<Prediction> predictions(precursors.size());
  for (const auto& [key, positions] : groups) {
    std::vector<Precursor> members;
    members.reserve(positions.size());
    for (const std::size_t i : positions) members.push_back(precursors[i]);
    std::vector<Prediction> own = predictGroup(key, members);
    for (std::size_t i = 0; i < positions.size(); ++i) predictions[positions[i]] = std::move(own[i]);
  }
  return predictions;
}

}  // namespace neurotopp
