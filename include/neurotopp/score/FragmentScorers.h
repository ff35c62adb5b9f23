/// @file
/// Scores from one spectrum: a PSM's own, or the one summed over a peak group's peak.
/// Both scorers need RunEvidence::spectra and RunEvidence::calibration.
#pragma once

#include <vector>

#include "neurotopp/score/Scorer.h"

namespace neurotopp {

/// Which ions are there: Alpha-Frag's score_frag (Song and Yu, 2021), ion counts and a likelihood ratio.
class PresenceScorer : public Scorer {
 public:
  std::vector<ColumnInfo> columns(CandidateKind kind) const override;
  std::vector<std::vector<float>> score(const RunEvidence& run) const override;
};

/// How strong the ions are and when the peptide elutes, in the manner of Prosit (Gessulat et al., 2019).
class SpectrumScorer : public Scorer {
 public:
  std::vector<ColumnInfo> columns(CandidateKind kind) const override;
  std::vector<std::vector<float>> score(const RunEvidence& run) const override;
};

}  // namespace neurotopp
