#include "score/Distances.h"

#include <algorithm>

#include "score/calibration/Mobility.h"

namespace neurotopp {
namespace {

float distanceOf(double spreads) {
  constexpr double farthest = 20;
  return static_cast<float>(std::log1p(std::pow(std::min(std::abs(spreads), farthest), 2) / 4));
}

}  // namespace

Distances::Distances(const RunEvidence& run, const RowEvidence& row) {
  const Calibration& calibration = *run.calibration;
  const Candidate& candidate = dia::candidateAt(run, row.position);
  const Precursor& claimed = run.table.analytes[candidate.analyte].precursor;
  const bool psm = run.table.kind == CandidateKind::Psm;
  if (const RetentionFit& fit = calibration.retention; !fit.expectedIrt.empty() && std::isfinite(candidate.rt)) {
    retention = distanceOf((row.prediction->irt - fit.expectedIrt[row.fold](candidate.rt)) / fit.spread);
  }
  const double measured = psm                    ? calibration::mobilityOfPsm(candidate, *run.spectra)
                          : row.match != nullptr ? row.match->mobility
                                                 : kUnknown;
  mobility = distanceOf(calibration::mobilityDeviation(calibration.mobility, row.fold, claimed.charge,
                                                       row.prediction->mobility, measured));
  if (const PrecursorFit& fit = calibration.precursor; psm && fit.fitted) {
    precursor =
        distanceOf((precursorError(run.spectra->spectra()[candidate.spectrum], claimed) - fit.centre) / fit.spread);
  }
}

double Distances::evidence() const {
  // In Student's t with four degrees of freedom, the log-density is -2.5 times the distance.
  double sum = 0;
  for (const float distance : {retention, mobility, precursor}) sum += std::isnan(distance) ? 0 : neutral() - distance;
  return 2.5 * sum;
}

float Distances::neutral() {
  return distanceOf(2);
}

}  // namespace neurotopp
