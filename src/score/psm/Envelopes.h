/// @file
/// Whether MS1 shows the isotopes that a PSM's peptide would have, at its own mass and charge.
#pragma once

#include <vector>

#include "neurotopp/score/Scorer.h"

namespace neurotopp {

/// For each of `run.rows`, the cosine of the expected and the measured isotopes M-1 to M+3 in the MS1 scans before and
/// after its spectrum; NaN if there are none.
std::vector<float> envelopeSimilarities(const RunEvidence& run);

}  // namespace neurotopp
