/// @file
/// Predictions for a table's analytes, with each distinct precursor predicted once.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "neurotopp/score/Scorer.h"

namespace neurotopp {

/// Equal for equal precursors, and for no others.
std::string precursorKey(const Precursor& precursor);

std::vector<std::vector<std::uint32_t>> rowsByRun(const CandidateTable& table);

/// The analytes that a run needs: a library's all, since a decoy's target counts even where it has no peak group.
std::vector<std::uint32_t> analytesOf(const CandidateTable& table, const std::vector<std::uint32_t>& rows);

/// For each of `analytes`, the first of them with the same precursor.
std::vector<std::uint32_t> firstOfPrecursor(const CandidateTable& table, const std::vector<std::uint32_t>& analytes);

using PredictChunk = std::function<std::vector<Prediction>(const std::vector<Precursor>&)>;

/// One prediction for each analyte of the table; not valid for one that `rows` do not need or that has no peptide.
std::vector<Prediction> predictAnalytes(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                                        const PredictChunk& predict);

}  // namespace neurotopp
