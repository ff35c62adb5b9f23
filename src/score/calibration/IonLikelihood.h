/// @file
/// The likelihood ratio of a spectrum match: is the peptide there, or do its ions meet peaks by chance?
///
/// Each ion answers a few questions: is there a peak, and if so, is it precise, strong, followed by an isotope?
/// Logistic models give each answer's probability under both hypotheses. The first learns from the anchors of other
/// folds, the second from chance matches that no label chose. The peptide's abundance
/// is unknown and is integrated out, which keeps a weak but true match from being sunk by its missing ions.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "score/calibration/Anchor.h"
#include "score/calibration/Regression.h"

namespace neurotopp {

class IonLikelihood {
 public:
  /// With no anchors, the ratio rests on predicted presence and peak density alone.
  IonLikelihood(const calibration::Anchors& anchors, const calibration::Anchors& mismatched);

  /// The natural logarithm of the ratio.
  double logRatio(const SpectrumMatch& match, const Prediction& prediction, int fold) const;

  /// Compresses a log ratio, so that the best matches do not set the scale for a linear classifier.
  static float column(double logRatio) { return static_cast<float>(std::asinh(logRatio / 8)); }

  static constexpr std::size_t kQuestions = 7;

 private:
  using Model = std::array<calibration::Weights, kQuestions>;

  std::array<Model, kCalibrationFolds> present_;
  Model chance_;
};

}  // namespace neurotopp
