/// @file
/// Training data from identifications and their spectra.
#pragma once

#include <string>
#include <vector>

#include "neurotopp/chem/Observations.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

/// The measured ions and retention times of the targets in `in` that pass `fdr` by the engine's own scores: the best
/// one for each precursor of each run, all under `profile`.
///
/// `reference` serves to find the fragment tolerance, and to bring each run's retention times onto one scale, that of
/// its default profile. Throws Error if no run has confident identifications.
Observations observeIdentifications(const std::string& in, const std::vector<std::string>& spectra,
                                    const Predictor& reference, const std::string& profile, double fdr = 0.01);

}  // namespace neurotopp
