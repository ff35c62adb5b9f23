/// @file
/// Each PSM's lead over the next weaker peptide of its spectrum. No label is read.
///
/// A PSM is never compared with a stronger one. After separate searches a true target would then push down the decoys
/// of its spectrum, which an FDR estimate without competition counts on. For the same reason a spectrum needs three
/// peptides: with two, a decoy beside a true target could never have a lead.
#pragma once

#include <vector>

#include "neurotopp/score/Scorer.h"

namespace neurotopp {

/// One value for each of `run.rows`, as `scores` has; NaN where there is no gap.
std::vector<float> gapsOf(const RunEvidence& run, const std::vector<float>& scores);

}  // namespace neurotopp
