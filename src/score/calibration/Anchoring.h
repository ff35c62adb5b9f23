/// @file
/// The first steps of calibration: from confident rows to a tolerance, and to matched ions.
#pragma once

#include <cstdint>
#include <vector>

#include "score/calibration/Anchor.h"
#include "score/calibration/RunModel.h"

namespace neurotopp::calibration {

/// Those of `rows` that have a spectrum and a prediction, at most `limit` of them, not yet matched. Without a model
/// none has a prediction, and all are kept.
Anchors makeAnchors(const CandidateTable& table, std::vector<std::uint32_t> rows, const FragmentMatcher& matcher,
                    const RunModel* model, std::uint64_t seed, std::size_t limit);

/// Sets the tolerance and the mass errors from the anchors' library fragments, or else from the ions predicted
/// strongest. What the options give is kept.
void chooseTolerance(const CandidateTable& table, const Anchors& anchors, const FragmentMatcher& matcher,
                     Calibration& calibration);

void matchAnchors(Anchors& anchors, const FragmentMatcher& matcher, const MassTolerance& tolerance);

/// Anchors matched to the spectra of other peptides with nearly the same precursor m/z: what chance looks like.
Anchors mismatchAnchors(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const Anchors& anchors,
                        const FragmentMatcher& matcher, const MassTolerance& tolerance);

}  // namespace neurotopp::calibration
