#include "score/Predictions.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <unordered_map>

#include "chem/Isoleucine.h"
#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {

std::string precursorKey(const Precursor& precursor) {
  return toProForma(precursor.peptide) + '/' + std::to_string(precursor.charge);
}

std::uint64_t peptideHash(const Peptide& peptide, std::uint64_t seed) {
  std::uint64_t hash = stableHash(peptide.sequence, seed);
  for (const ModifiedSite& site : peptide.mods) hash = stableHash(site.modification->name, hash + site.position);
  return hash;
}

std::uint64_t precursorHash(const Precursor& precursor, std::uint64_t seed) {
  return peptideHash(precursor.peptide, stableHash("", seed) + precursor.charge);
}

std::uint64_t analyteHash(const Analyte& analyte, std::uint64_t seed) {
  if (analyte.problem.empty()) return precursorHash(analyte.precursor, seed);
  return stableHash(format("%.4f %.4f", analyte.mz, analyte.fragments.empty() ? 0 : analyte.fragments[0].mz), seed);
}

std::uint64_t candidateHash(const CandidateTable& table, const Candidate& candidate) {
  // Files round a time to other digits, but hardly ever to another second.
  const std::int64_t second = std::isfinite(candidate.rt) ? std::llround(candidate.rt) : 0;
  return analyteHash(table.analytes[candidate.analyte], stableHash("", second) + candidate.spectrum);
}

std::uint64_t foldKey(const Peptide& peptide, std::uint64_t seed) {
  return stableHash(withIsoleucineAsLeucine(peptide.sequence), seed);
}

std::uint64_t foldKey(const Analyte& analyte, std::uint64_t seed) {
  const Peptide& peptide = analyte.precursor.peptide;
  return peptide.sequence.empty() ? stableHash(std::to_string(analyte.mz), seed) : foldKey(peptide, seed);
}

std::vector<std::uint32_t> allRows(const CandidateTable& table) {
  std::vector<std::uint32_t> rows(table.candidates.size());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

std::vector<std::uint32_t> rowsAt(const std::vector<std::uint32_t>& rows, const std::vector<std::uint32_t>& positions) {
  std::vector<std::uint32_t> chosen;
  chosen.reserve(positions.size());
  for (const std::uint32_t position : positions) chosen.push_back(rows[position]);
  return chosen;
}

std::vector<std::uint32_t> analytesOf(const CandidateTable& table, const std::vector<std::uint32_t>& rows) {
  std::vector<bool> needed(table.analytes.size());
  for (const std::uint32_t row : rows) needed[table.candidates[row].analyte] = true;
  std::vector<std::uint32_t> analytes;
  for (std::uint32_t a = 0; a < needed.size(); ++a) {
    if (needed[a]) analytes.push_back(a);
  }
  return analytes;
}

std::vector<std::uint32_t> sampleOfAnalytes(const CandidateTable& table, std::vector<std::uint32_t> analytes,
                                            std::size_t limit, std::uint64_t seed) {
  std::vector<std::pair<std::uint64_t, std::uint32_t>> drawn;
  drawn.reserve(analytes.size());
  for (const std::uint32_t a : analytes) drawn.emplace_back(analyteHash(table.analytes[a], seed), a);
  std::sort(drawn.begin(), drawn.end());
  analytes.resize(std::min(analytes.size(), limit));
  for (std::size_t i = 0; i < analytes.size(); ++i) analytes[i] = drawn[i].second;
  return analytes;
}

std::vector<std::uint32_t> firstOfPrecursor(const CandidateTable& table, const std::vector<std::uint32_t>& analytes) {
  std::unordered_map<std::string, std::uint32_t> seen(analytes.size());
  std::vector<std::uint32_t> firsts;
  firsts.reserve(analytes.size());
  for (const std::uint32_t a : analytes) {
    firsts.push_back(seen.emplace(precursorKey(table.analytes[a].precursor), a).first->second);
  }
  return firsts;
}

std::vector<Prediction> predictDistinct(const std::vector<Precursor>& precursors, const PredictChunk& predict) {
  constexpr std::size_t kChunk = 32768;
  constexpr std::size_t kAnnounced = 5000;
  std::unordered_map<std::string, std::size_t> seen(precursors.size());
  std::vector<std::size_t> firsts(precursors.size());
  std::vector<std::size_t> distinct;
  for (std::size_t i = 0; i < precursors.size(); ++i) {
    firsts[i] = seen.emplace(precursorKey(precursors[i]), i).first->second;
    if (firsts[i] == i && !precursors[i].peptide.sequence.empty()) distinct.push_back(i);
  }
  std::vector<Prediction> predictions(precursors.size());
  std::optional<Progress> progress;
  if (distinct.size() > kAnnounced)
    progress.emplace(format("Predicting %zu precursors", distinct.size()), distinct.size());
  for (std::size_t begin = 0; begin < distinct.size(); begin += kChunk) {
    std::vector<Precursor> chunk;
    for (std::size_t i = begin; i < std::min(begin + kChunk, distinct.size()); ++i) {
      chunk.push_back(precursors[distinct[i]]);
    }
    std::vector<Prediction> own = predict(chunk);
    for (std::size_t i = 0; i < own.size(); ++i) predictions[distinct[begin + i]] = std::move(own[i]);
    if (progress) progress->advance(own.size());
  }
  for (std::size_t i = 0; i < precursors.size(); ++i) {
    if (firsts[i] != i) predictions[i] = predictions[firsts[i]];
  }
  return predictions;
}

}  // namespace neurotopp
