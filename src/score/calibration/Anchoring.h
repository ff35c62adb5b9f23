/// @file
/// The first steps of calibration: from confident rows to a tolerance, and to matched ions.
#pragma once

#include <cstdint>
#include <vector>

#include "score/calibration/Anchor.h"
#include "score/calibration/RunModel.h"

namespace neurotopp::calibration {

/// Those of `rows` that have a prediction, at most `limit` of them, not yet matched. Without a model none has a
/// prediction, and all are kept.
Anchors makeAnchors(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const RunModel* model,
                    std::uint64_t seed, std::size_t limit);

/// It refers to its arguments, which must outlive it, and fills in the calibration as it goes.
class AnchorMatcher {
 public:
  AnchorMatcher(const CandidateTable& table, const SpectrumStore& spectra, Calibration& calibration);

  int spectrumOf(std::uint32_t row) const { return unfiltered_.spectrumOf(row); }
  std::vector<std::uint32_t> withSpectra(std::vector<std::uint32_t> rows) const;

  /// Sets the tolerance and the mass errors from the anchors' library fragments, or else from the ions predicted
  /// strongest. What the options give is kept. `confident` anchors also give the window in ion mobility and the width
  /// of a peak.
  void fitInstrument(const Anchors& anchors, bool confident = true);

  /// Matches a PSM's peptide to its row's spectrum, and a peak group's ions to the spectrum summed over its peak.
  void match(Anchors& anchors) const;

 private:
  void fitTolerance(const Anchors& anchors, const std::vector<std::vector<double>>& probes);

  const CandidateTable& table_;
  const SpectrumStore& spectra_;
  Calibration& calibration_;
  FragmentMatcher unfiltered_;
};

}  // namespace neurotopp::calibration
