/// @file
/// Relates stated and predicted ion mobility to the measured one.
#pragma once

#include <vector>

#include "score/calibration/Anchor.h"

namespace neurotopp::calibration {

bool measuresMobility(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                      const SpectrumStore& spectra);

/// A PSM's own, or else its spectrum's; NaN if there is none.
double mobilityOfPsm(const Candidate& candidate, const SpectrumStore& spectra);

/// That of a PSM, or of a matched peak group's ions.
double measuredMobility(const CandidateTable& table, const SpectrumStore& spectra, const Anchor& anchor);

/// Finds where the strong ions of peak groups really lie, and from that the line through the stated mobilities and the
/// width of a peak. `probes` holds those ions' m/z for each anchor. False if too few show it.
bool fitMobilityWindow(const CandidateTable& table, const Anchors& anchors,
                       const std::vector<std::vector<double>>& probes, const FragmentMatcher& unfiltered,
                       const MassTolerance& tolerance, MobilityFit& fit);

/// For each fold, from the anchors of the others: the logarithm of the measured mobility as a linear function of that
/// of the predicted one, with an offset for each charge.
void fitPredictedMobility(const CandidateTable& table, const SpectrumStore& spectra, const Anchors& anchors,
                          MobilityFit& fit);

/// Measured minus expected, in spreads; NaN if there is no fit, no measurement or no prediction.
double mobilityDeviation(const MobilityFit& fit, int fold, int charge, double predicted, double measured);

}  // namespace neurotopp::calibration
