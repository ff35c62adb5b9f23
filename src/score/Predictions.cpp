#include "score/Predictions.h"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "neurotopp/base/Log.h"

namespace neurotopp {

std::string precursorKey(const Precursor& precursor) {
  return toProForma(precursor.peptide) + '/' + std::to_string(precursor.charge);
}

std::vector<std::vector<std::uint32_t>> rowsByRun(const CandidateTable& table) {
  std::vector<std::vector<std::uint32_t>> rows(table.runs.size());
  for (std::uint32_t row = 0; row < table.candidates.size(); ++row) rows[table.candidates[row].run].push_back(row);
  return rows;
}

std::vector<std::uint32_t> analytesOf(const CandidateTable& table, const std::vector<std::uint32_t>& rows) {
  std::vector<bool> needed(table.analytes.size(), table.kind == CandidateKind::PeakGroup);
  for (const std::uint32_t row : rows) needed[table.candidates[row].analyte] = true;
  std::vector<std::uint32_t> analytes;
  for (std::uint32_t a = 0; a < needed.size(); ++a) {
    if (needed[a] && table.analytes[a].problem.empty()) analytes.push_back(a);
  }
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

std::vector<Prediction> predictAnalytes(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                                        const PredictChunk& predict) {
  constexpr std::size_t kChunk = 32768;
  const std::vector<std::uint32_t> analytes = analytesOf(table, rows);
  const std::vector<std::uint32_t> firsts = firstOfPrecursor(table, analytes);
  std::vector<std::uint32_t> distinct;
  for (std::size_t i = 0; i < analytes.size(); ++i) {
    if (firsts[i] == analytes[i]) distinct.push_back(analytes[i]);
  }

  std::vector<Prediction> predictions(table.analytes.size());
  Progress progress(format("Predicting %zu precursors", distinct.size()), distinct.size());
  for (std::size_t begin = 0; begin < distinct.size(); begin += kChunk) {
    std::vector<Precursor> precursors;
    for (std::size_t i = begin; i < std::min(begin + kChunk, distinct.size()); ++i) {
      precursors.push_back(table.analytes[distinct[i]].precursor);
    }
    std::vector<Prediction> chunk = predict(precursors);
    for (std::size_t i = 0; i < chunk.size(); ++i) predictions[distinct[begin + i]] = std::move(chunk[i]);
    progress.advance(chunk.size());
  }
  for (std::size_t i = 0; i < analytes.size(); ++i) {
    if (firsts[i] != analytes[i]) predictions[analytes[i]] = predictions[firsts[i]];
  }
  return predictions;
}

}  // namespace neurotopp
