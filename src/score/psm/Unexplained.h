/// @file
/// The strong peaks that a PSM leaves over. A short peptide that resembles the true one matches far better than chance,
/// but not these.
#pragma once

#include "score/FragmentMatch.h"

namespace neurotopp {

/// Their share, from 0 to 1, of the spectrum's strongest peaks, on square roots of intensity. Matched ions explain a
/// peak, and so do their isotopes, their losses of water, ammonia and CO, and immonium and short internal ions. Peaks
/// of the precursor and of reporter ions do not count.
float unexplainedShare(const Precursor& precursor, const SpectrumMatch& match, const IndexedPeaks& spectrum,
                       const MassTolerance& tolerance);

}  // namespace neurotopp
