/// @file
/// Peak groups as OpenSWATH picks them: on the library's traces alone, and whatever the label.
#pragma once

#include <vector>

#include "neurotopp/score/Scorer.h"
#include "score/dia/PeakIndex.h"

namespace neurotopp::simulator {

struct PickedPeak {
  double apex = 0;
  double left = 0;  ///< The borders lie on scans.
  double right = 0;
  double area = 0;
  double agreement = 0;  ///< Of the fragments' areas with the library's intensities, from 0 to 1.
  double shape = 0;      ///< The traces' mean cosine with the expected peak.
};

/// The local maxima of the smoothed traces among the scans of `range`, tallest first, none near another.
/// `box` gives the range of ion mobility.
std::vector<PickedPeak> pickPeaks(const std::vector<LibraryFragment>& fragments, const dia::PeakIndex& index,
                                  dia::ScanRange range, const MassTolerance& tolerance, double peakWidth,
                                  dia::PeakQuery box = {});

}  // namespace neurotopp::simulator
