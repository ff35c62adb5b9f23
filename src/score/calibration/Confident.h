/// @file
/// Confident identifications from the engine's own scores, by target-decoy competition.
///
/// The best single score starts a few rounds of linear discriminant analysis, as in mProphet (Reiter et al., 2011).
/// They only choose what calibration learns from; no column is made from them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp::calibration {

/// By the name of an engine's score.
using ScoreWeights = std::map<std::string, double>;

struct Ranking {
  std::vector<std::uint32_t> winners;    ///< The best row of each group, best first.
  std::vector<std::uint32_t> positions;  ///< Where each stands among the rows that were ranked.
  std::vector<float> qValues;            ///< Of the winners; all 1 if there are no decoys.
  ScoreWeights weights;

  /// The winners that are among `rows`, which are ascending, with the q-values that they have here.
  Ranking among(const std::vector<std::uint32_t>& rows) const;
};

/// `further` are scores to use beside the engine's, each with one value for each of `rows`.
Ranking rankByEngineScores(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                           const std::vector<Column>& further = {});

/// Under weights that were learned on other rows of the run.
Ranking rankByWeights(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const ScoreWeights& weights);
/// One for each row of the table.
std::vector<double> weighedScores(const CandidateTable& table, const ScoreWeights& weights);

/// The targets that pass `fdr`, best first, and only the best row of each analyte.
std::vector<std::uint32_t> confidentRows(const CandidateTable& table, const Ranking& ranking, double fdr);

}  // namespace neurotopp::calibration
