/// @file
/// The peptide model as it is set up for one run: its conditions, and its fine-tuned copies.
#pragma once

#include <vector>

#include "score/calibration/Anchor.h"

namespace neurotopp::calibration {

class RunModel {
 public:
  RunModel(Predictor predictor, const CalibrationOptions& options);

  const Conditions& conditions() const { return conditions_; }

  /// With both presence and intensity, and each peptide from the copy that never saw its fold.
  std::vector<Prediction> predict(const std::vector<Precursor>& precursors) const;

  /// Takes the profile and collision energy that fit a sample of the anchors best, unless the options fix them, and
  /// renews the anchors' predictions.
  void chooseConditions(Anchors& anchors);

  /// Fine-tunes a copy for each fold. If the copies win on held-out anchors, keeps them, renews the anchors'
  /// predictions and returns true.
  bool fineTune(Anchors& anchors);

 private:
  Predictor base_;
  CalibrationOptions options_;
  Conditions conditions_;
  std::vector<Predictor> tuned_;
  bool tunedSpectra_ = false;
  bool tunedRetention_ = false;
};

}  // namespace neurotopp::calibration
