/// @file
/// How strong the ions are and where the peptide elutes, in the manner of Prosit (Gessulat et al., 2019).
#include <algorithm>
#include <cmath>

#include "score/Distances.h"
#include "score/Scorers.h"
#include "score/Similarity.h"
#include "score/calibration/IonLikelihood.h"
#include "score/psm/Envelopes.h"

namespace neurotopp {
namespace {

class SpectrumRows : public RowScorer {
 public:
  std::vector<ColumnInfo> columns(CandidateKind kind) const override { return spectrumColumns(kind); }

  void score(const Gathering& rows, const std::vector<RowEvidence>& batch, ColumnValues& values) const override {
    for (const RowEvidence& row : batch) {
      if (row.match != nullptr) scoreIntensities(row, values);
      if (row.prediction != nullptr) scoreDistances(rows.run, row, values);
    }
  }

  void finish(const RunEvidence& run, ColumnValues& values) const override {
    if (run.table.kind == CandidateKind::Psm && run.calibration != nullptr && run.calibration->options.precursorMass) {
      values[kEnvelope] = envelopeSimilarities(run);
    }
  }

 private:
  enum Place : std::uint8_t {
    kAngle,
    kAngleB,
    kAngleY,
    kCorrelation,
    kEntropy,
    kExplained,
    kRetention,
    kLikelihood,
    kMobility,
    kPrecursor,
    kEnvelope,
  };

  static void scoreIntensities(const RowEvidence& row, ColumnValues& values) {
    const SpectrumMatch& match = *row.match;
    // A peak group was picked for the signal of some ion, so one ion's agreement is no evidence.
    const auto pairsOf = [&](std::optional<Series> series) {
      const IntensityPairs pairs = IntensityPairs::of(match, row.prediction->intensity, series);
      return match.summed ? pairs.withoutStrongest() : pairs;
    };
    const IntensityPairs all = pairsOf({});
    const std::uint32_t at = row.position;
    values[kAngle][at] = all.rooted().spectralAngle();
    values[kAngleB][at] = pairsOf(Series::B).rooted().spectralAngle();
    values[kAngleY][at] = pairsOf(Series::Y).rooted().spectralAngle();
    values[kCorrelation][at] = all.correlation();
    values[kEntropy][at] = all.entropySimilarity();
    float explained = 0;
    for (const IonMatch& ion : match.ions) explained += ion.intensity * row.prediction->presence[ion.index];
    values[kExplained][at] = explained > 0 ? std::sqrt(std::min(explained / match.totalIntensity, 1.0F)) : 0;
  }

  static void scoreDistances(const RunEvidence& run, const RowEvidence& row, ColumnValues& values) {
    const Distances distances(run, row);
    values[kRetention][row.position] = distances.retention;
    values[kMobility][row.position] = distances.mobility;
    if (run.table.kind == CandidateKind::Psm) values[kPrecursor][row.position] = distances.precursor;
    values[kLikelihood][row.position] = IonLikelihood::column(row.logRatio + distances.evidence());
  }
};

}  // namespace

std::vector<ColumnInfo> spectrumColumns(CandidateKind kind) {
  const float neutralDistance = Distances::neutral();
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
       neutralDistance},
      {"match_likelihood",
       "frag_likelihood with the evidence of retention time, ion mobility and, for a PSM, precursor mass added to its "
       "log ratio."},
      {"mobility_distance", "As rt_distance, for the predicted ion mobility; neutral where the run has none.",
       neutralDistance}};
  if (kind != CandidateKind::Psm) return columns;
  columns.push_back({"precursor_error",
                     "ln(1 + z^2 / 4), with z the precursor's mass error at its best isotope, less the run's offset, "
                     "in spreads of the run's confident PSMs.",
                     neutralDistance, true});
  columns.push_back({"precursor_isotopes",
                     "Cosine of the peptide's expected isotopes and those in MS1; neutral where the run has no MS1.",
                     0.8F});
  return columns;
}

std::unique_ptr<RowScorer> makeSpectrumScorer(const Gathering& /*rows*/, const CoelutionOptions& /*options*/) {
  return std::make_unique<SpectrumRows>();
}

}  // namespace neurotopp
