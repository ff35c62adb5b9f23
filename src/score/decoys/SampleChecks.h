/// @file
/// Tests of a decoy plan on a sample of the library: are its targets and decoys alike before any spectrum is seen?
///
/// Each gives the evidence that they are not, in words, or an empty string. A difference counts if it is both too large
/// for chance and large enough to matter.
#pragma once

#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

/// One prediction for each analyte, as the plan gives them.
std::string unevenIons(const std::vector<Analyte>& sample, const std::vector<Prediction>& predictions);
std::string unevenRetention(const std::vector<Analyte>& sample, const std::vector<Prediction>& predictions);

}  // namespace neurotopp
