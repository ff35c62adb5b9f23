/// @file
/// The last check on a run: among candidates that are almost surely absent, no column may tell targets from decoys.
///
/// Those are the candidates that the engine ranks below its median decoy, less any that our own likelihoods put above
/// nineteen in twenty of these decoys. Both cuts apply to either label.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "neurotopp/score/Scorer.h"
#include "score/calibration/Confident.h"

namespace neurotopp {

class AbsentRows {
 public:
  /// `columns` have one value for each of `rows`, which `ranking` ranks by the engine's scores.
  void add(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const calibration::Ranking& ranking,
           const std::vector<Column>& columns);

  /// The outcome in words. Logs a warning that names each column which fails.
  std::string check();

 private:
  struct Values {
    std::vector<float> targets;
    std::vector<float> decoys;
  };
  std::map<std::string, Values> values_;
};

}  // namespace neurotopp
