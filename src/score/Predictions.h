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

/// Equal for equal precursors on every machine.
std::uint64_t peptideHash(const Peptide& peptide, std::uint64_t seed = 0);
std::uint64_t precursorHash(const Precursor& precursor, std::uint64_t seed = 0);

/// For drawing samples. It depends on what an analyte is, and not on its label or its place in a file.
std::uint64_t analyteHash(const Analyte& analyte, std::uint64_t seed = 0);
std::uint64_t candidateHash(const CandidateTable& table, const Candidate& candidate);

/// The one key of all cross-fitting: fold `key % n` of n, and the upper bits are free for further splits. All forms of
/// a stripped sequence share it, with I and L alike. A compound has that of its precursor m/z, as its decoy does.
std::uint64_t foldKey(const Peptide& peptide, std::uint64_t seed);
std::uint64_t foldKey(const Analyte& analyte, std::uint64_t seed);

std::vector<std::uint32_t> allRows(const CandidateTable& table);

std::vector<std::uint32_t> rowsAt(const std::vector<std::uint32_t>& rows, const std::vector<std::uint32_t>& positions);

/// The distinct analytes of `rows`, ascending.
std::vector<std::uint32_t> analytesOf(const CandidateTable& table, const std::vector<std::uint32_t>& rows);

/// At most `limit` of them, in an order that looks random.
std::vector<std::uint32_t> sampleOfAnalytes(const CandidateTable& table, std::vector<std::uint32_t> analytes,
                                            std::size_t limit, std::uint64_t seed);

/// For each of `analytes`, the first of them with the same precursor.
std::vector<std::uint32_t> firstOfPrecursor(const CandidateTable& table, const std::vector<std::uint32_t>& analytes);

using PredictChunk = std::function<std::vector<Prediction>(const std::vector<Precursor>&)>;

/// One prediction for each precursor. `predict` sees each distinct one once, and none with an empty sequence.
std::vector<Prediction> predictDistinct(const std::vector<Precursor>& precursors, const PredictChunk& predict);

}  // namespace neurotopp
