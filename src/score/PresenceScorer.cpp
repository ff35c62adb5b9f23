/// @file
/// Which ions are there: Alpha-Frag's score_frag (Song and Yu, 2021), ion counts and a likelihood ratio.
#include <cmath>

#include "score/Scorers.h"
#include "score/calibration/IonLikelihood.h"
#include "score/psm/Gaps.h"
#include "score/psm/Unexplained.h"

namespace neurotopp {
namespace {

struct IonCounts {
  float predicted = 0;
  float seen = 0;

  float share() const { return predicted > 0 ? seen / predicted : 0; }
};

class PresenceRows : public RowScorer {
 public:
  std::vector<ColumnInfo> columns(CandidateKind kind) const override { return presenceColumns(kind); }

  void score(const Gathering& rows, const std::vector<RowEvidence>& batch, ColumnValues& values) const override {
    for (const RowEvidence& row : batch) {
      if (row.match != nullptr) scoreRow(rows.run, row, values);
    }
  }

  void finish(const RunEvidence& run, ColumnValues& values) const override {
    if (run.table.kind == CandidateKind::Psm) values[kGap] = gapsOf(run, values[kLikelihood]);
  }

 private:
  enum Place : std::uint8_t { kAll, kB, kY, kLikelihood, kSeen, kMissing, kUnexpected, kGap, kUnexplained };

  static void scoreRow(const RunEvidence& run, const RowEvidence& row, ColumnValues& values) {
    IonCounts b;
    IonCounts y;
    float unexpected = 0;
    for (const IonMatch& ion : row.match->ions) {
      const float seen = ion.intensity > 0 ? 1 : 0;
      IonCounts& counts = ion.ion.series == Series::B ? b : y;
      if (row.prediction->presence[ion.index] > 0.5F) {
        counts = {counts.predicted + 1, counts.seen + seen};
      } else {
        unexpected += seen;
      }
    }
    const IonCounts all{b.predicted + y.predicted, b.seen + y.seen};
    const std::uint32_t at = row.position;
    values[kAll][at] = all.share();
    values[kB][at] = b.share();
    values[kY][at] = y.share();
    values[kLikelihood][at] = IonLikelihood::column(row.logRatio);
    values[kSeen][at] = std::log1p(all.seen);
    values[kMissing][at] = std::log1p(all.predicted - all.seen);
    values[kUnexpected][at] = std::log1p(unexpected);
    if (run.table.kind != CandidateKind::Psm) return;
    const Precursor& precursor = run.table.analytes[dia::candidateAt(run, at).analyte].precursor;
    values[kUnexplained][at] = unexplainedShare(precursor, *row.match, *row.peaks, run.tolerance);
  }
};

}  // namespace

std::vector<ColumnInfo> presenceColumns(CandidateKind kind) {
  std::vector<ColumnInfo> columns{
      {"frag_score", "Alpha-Frag's score_frag: the share of the ions predicted present that the spectrum shows."},
      {"frag_score_b", "score_frag of the b ions."},
      {"frag_score_y", "score_frag of the y ions."},
      {"frag_likelihood",
       "How much likelier the peaks found and missed are if the peptide is there than by chance: asinh(log ratio / "
       "8)."},
      {"frag_seen", "ln(1 + ions predicted and seen).", 0, true},
      {"frag_missing", "ln(1 + ions predicted and not seen).", 2, true},
      {"frag_unexpected", "ln(1 + ions seen and not predicted).", 0, true}};
  if (kind != CandidateKind::Psm) return columns;
  columns.push_back(
      {"frag_gap", "frag_likelihood less that of the spectrum's next weaker peptide; 0 if it has fewer than three."});
  columns.push_back(
      {"frag_unexplained",
       "The share of the 20 strongest peaks that no ion, isotope, loss, immonium or internal ion explains.", 0.8F});
  return columns;
}

std::unique_ptr<RowScorer> makePresenceScorer(const Gathering& /*rows*/, const CoelutionOptions& /*options*/) {
  return std::make_unique<PresenceRows>();
}

}  // namespace neurotopp
