/// @file
/// A run's evidence is gathered once for each row, and every scorer turns it into its columns.
#pragma once

#include <memory>
#include <vector>

#include "score/FragmentMatch.h"
#include "score/dia/FirstPass.h"

namespace neurotopp {

/// One vector for each column, with one value for each of the run's rows. NaN stands for the neutral value.
using ColumnValues = std::vector<std::vector<float>>;

/// What is null is not known of this row.
struct RowEvidence {
  std::uint32_t position = 0;  ///< In RunEvidence::rows.
  const Prediction* prediction = nullptr;
  int fold = 0;
  const SpectrumMatch* match = nullptr;
  double logRatio = 0;                  ///< Of the match; see IonLikelihood.
  const IndexedPeaks* peaks = nullptr;  ///< A PSM's spectrum.
  const dia::GroupTraces* traces = nullptr;
  const dia::Elution* elution = nullptr;
};

/// Rows that are ready to be scored. It refers to `run`.
class Gathering {
 public:
  Gathering(const RunEvidence& evidence, const CoelutionOptions& options,
            const ChromatogramStore* chromatograms = nullptr, const dia::PeakStatistics* known = nullptr);

  const RunEvidence& run;
  std::unique_ptr<dia::TraceSource> traces;  ///< This and the next are null for PSMs.
  std::unique_ptr<dia::FirstPass> firstPass;
};

class RowScorer {
 public:
  virtual ~RowScorer() = default;

  virtual std::vector<ColumnInfo> columns(CandidateKind kind) const = 0;
  /// Otherwise it needs the matches.
  virtual bool needsTraces() const { return false; }

  /// Called from several threads at once.
  virtual void score(const Gathering& rows, const std::vector<RowEvidence>& batch, ColumnValues& values) const = 0;
  /// For columns that compare rows.
  virtual void finish(const RunEvidence& /*run*/, ColumnValues& /*values*/) const {}
};

/// The values of each scorer.
std::vector<ColumnValues> scoreRows(const Gathering& rows, const std::vector<const RowScorer*>& scorers);

}  // namespace neurotopp
