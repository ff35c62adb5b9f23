/// @file
/// Confident identifications from the engine's own scores, by target-decoy competition.
///
/// The best single score starts a few rounds of linear discriminant analysis, as in mProphet (Reiter et al., 2011).
/// They only choose what calibration learns from; no column is made from them.
#pragma once

#include <cstdint>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp::calibration {

struct Ranking {
  std::vector<std::uint32_t> winners;  ///< The best row of each group, best first.
  std::vector<float> qValues;          ///< Of the winners; all 1 if there are no decoys.
};

Ranking rankByEngineScores(const CandidateTable& table, const std::vector<std::uint32_t>& rows);

/// The targets that pass `fdr`, best first, and only the best row of each analyte.
std::vector<std::uint32_t> confidentRows(const CandidateTable& table, const Ranking& ranking, double fdr);

}  // namespace neurotopp::calibration
