#include <algorithm>
#include <cmath>
#include <limits>

#include "neurotopp/score/Calibration.h"
#include "neurotopp/score/FragmentScorers.h"
#include "score/FragmentMatch.h"
#include "score/Similarity.h"
#include "score/calibration/IonLikelihood.h"

namespace neurotopp {
namespace {

enum SpectrumColumn : std::uint8_t {
  kAngle,
  kAngleB,
  kAngleY,
  kCorrelation,
  kEntropy,
  kExplained,
  kRetention,
  kLikelihoodOfAll,
  kPrecursor,
};

/// An error of this many spreads speaks neither for a match nor against it.
constexpr double kNeutralSpreads = 2;

/// Flat for ordinary errors, and mild on outliers.
float surprise(double spreads) {
  constexpr double farthest = 20;
  return static_cast<float>(std::log1p(std::pow(std::min(std::abs(spreads), farthest), 2) / 4));
}

/// In Student's t with four degrees of freedom, the log-density is -2.5 times the surprise. NaN is no evidence.
double evidenceOf(float surprised) {
  return std::isnan(surprised) ? 0 : 2.5 * (surprise(kNeutralSpreads) - surprised);
}

}  // namespace

std::vector<ColumnInfo> SpectrumScorer::columns(CandidateKind kind) const {
  std::vector<ColumnInfo> columns{
      {"spec_angle", "Spectral angle, from 0 to 1, between the square roots of predicted and measured intensities."},
      {"spec_angle_b", "spec_angle of the b ions.", 0, true},
      {"spec_angle_y", "spec_angle of the y ions.", 0, true},
      {"spec_correlation", "Pearson correlation of predicted and measured intensities."},
      {"spec_entropy", "Entropy similarity, from 0 to 1, of predicted and measured intensities."},
      {"spec_explained", "Square root of the share of the spectrum's intensity in ions, weighted by their presence.", 0,
       true},
      {"rt_distance",
       "ln(1 + z^2 / 4), with z the distance from the predicted retention time in spreads of the run's confident "
       "identifications.",
       surprise(kNeutralSpreads)},
      {"match_likelihood",
       "frag_likelihood with the evidence of retention time and, for a PSM, of precursor mass added to its log "
       "ratio."}};
  if (kind == CandidateKind::Psm) {
    columns.push_back({"precursor_error",
                       "ln(1 + z^2 / 4), with z the precursor's mass error at its best isotope, less the run's offset, "
                       "in spreads of the run's confident PSMs.",
                       surprise(kNeutralSpreads), true});
  }
  return columns;
}

std::vector<std::vector<float>> SpectrumScorer::score(const RunEvidence& run) const {
  std::vector<std::vector<float>> values(columns(run.table.kind).size(),
                                         std::vector<float>(run.rows.size(), std::numeric_limits<float>::quiet_NaN()));
  const Calibration& calibration = *run.calibration;
  const FragmentMatcher matcher(run.table, *run.spectra, calibration.options.mobilityTolerance);
  matcher.forEachMatch(run, "Scoring intensities", [&](std::size_t at, const auto& match, const auto& prediction) {
    const IntensityPairs all = IntensityPairs::of(match, prediction.intensity);
    values[kAngle][at] = all.rooted().spectralAngle();
    values[kAngleB][at] = IntensityPairs::of(match, prediction.intensity, Series::B).rooted().spectralAngle();
    values[kAngleY][at] = IntensityPairs::of(match, prediction.intensity, Series::Y).rooted().spectralAngle();
    values[kCorrelation][at] = all.correlation();
    values[kEntropy][at] = all.entropySimilarity();
    float explained = 0;
    for (const IonMatch& ion : match.ions) explained += ion.intensity * prediction.presence[ion.index];
    values[kExplained][at] = explained > 0 ? std::sqrt(std::min(explained / match.totalIntensity, 1.0F)) : 0;

    const Candidate& candidate = run.table.candidates[run.rows[at]];
    const Precursor& precursor = run.table.analytes[candidate.analyte].precursor;
    const RetentionFit& retention = calibration.retention;
    const int fold = calibrationFold(precursor.peptide, calibration.options.seed);
    if (!retention.expectedIrt.empty() && std::isfinite(candidate.rt)) {
      values[kRetention][at] =
          surprise((prediction.irt - retention.expectedIrt[fold](candidate.rt)) / retention.spread);
    }
    double logRatio = calibration.likelihood->logRatio(match, prediction, fold) + evidenceOf(values[kRetention][at]);
    if (const PrecursorFit& fit = calibration.precursor; fit.fitted) {
      const double measured = run.spectra->spectra()[candidate.spectrum].precursorMz;
      if (measured > 0)
        values[kPrecursor][at] = surprise((precursorError(measured, precursor) - fit.centre) / fit.spread);
      logRatio += evidenceOf(values[kPrecursor][at]);
    }
    values[kLikelihoodOfAll][at] = IonLikelihood::column(logRatio);
  });
  return values;
}

}  // namespace neurotopp
