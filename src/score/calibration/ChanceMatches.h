/// @file
/// Matches of peptides that are not there: what chance looks like in this run. No label chooses them.
#pragma once

#include "score/calibration/Anchoring.h"
#include "score/calibration/Calibrator.h"

namespace neurotopp::calibration {

/// For PSMs, anchors laid over the spectra of other peptides with nearly the same precursor m/z. For peak groups, the
/// run's own that the engine ranks far from any threshold, since their ions too were picked for their signal.
Anchors chanceMatches(const CalibrationInput& input, const Anchors& anchors, const RunModel& model,
                      const AnchorMatcher& matcher);

}  // namespace neurotopp::calibration
