/// @file
/// The steps of score/Calibration.h, for the rows of a run that share a kind of scan.
#pragma once

#include <optional>

#include "neurotopp/score/DecoyPlan.h"
#include "score/calibration/Confident.h"
#include "score/calibration/RunModel.h"

namespace neurotopp::calibration {

struct CalibrationInput {
  const CandidateTable& table;
  const std::vector<std::uint32_t>& rows;  ///< Of this kind of scan.
  const Ranking& ownRanking;
  const Ranking& runRanking;  ///< Of all kinds, which share the gradient and the precursor's mass error.
  const SpectrumStore& spectra;
  const PredictionSource* source;  ///< With none, only the tolerance is found.
  const DecoyPlan* plan = nullptr;
  bool predictable = true;  ///< The model predicts the ions that these scans hold.
};

struct FittedRun {
  Calibration calibration;
  std::optional<RunModel> model;
};

FittedRun fitRun(const CalibrationInput& input, const CalibrationOptions& options);

}  // namespace neurotopp::calibration
