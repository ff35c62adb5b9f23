#include "app/OswSamples.h"

#include <algorithm>
#include <unordered_set>

#include "score/Predictions.h"
#include "score/calibration/Confident.h"

namespace neurotopp {
namespace {

constexpr std::size_t kRowsToMatchBy = 1000;
constexpr std::size_t kAmplyConfident = 2000;
constexpr std::size_t kBestPrecursors = 6000;

OswSlice sampleOf(const OswSlices& osw, std::size_t run, std::size_t rows) {
  return {run, -HUGE_VAL, HUGE_VAL, static_cast<int>(1 + osw.rowsOf(run) / std::max<std::size_t>(rows, 1))};
}

/// Adds the analytes that are `taken`, and their peak groups, to the last run of `to`.
void appendPrecursors(const CandidateTable& from, const std::vector<bool>& taken, CandidateTable& to) {
  std::vector<std::uint32_t> placed(from.analytes.size());
  for (std::size_t a = 0; a < taken.size(); ++a) {
    placed[a] = to.analytes.size();
    if (taken[a]) to.analytes.push_back(from.analytes[a]);
  }
  std::vector<std::uint32_t> rows;
  for (std::uint32_t row = 0; row < from.candidates.size(); ++row) {
    if (!taken[from.candidates[row].analyte]) continue;
    rows.push_back(row);
    Candidate& candidate = to.candidates.emplace_back(from.candidates[row]);
    candidate.analyte = placed[candidate.analyte];
    candidate.run = to.runs.size() - 1;
  }
  for (Candidate& candidate : to.candidates) candidate.group = candidate.analyte;
  for (Column& score : to.engineScores) {
    const auto own = std::find_if(from.engineScores.begin(), from.engineScores.end(),
                                  [&](const Column& column) { return column.name == score.name; });
    for (const std::uint32_t row : rows) score.values.push_back(own != from.engineScores.end() ? own->values[row] : 0);
  }
}

}  // namespace

CandidateSet sampleOfEachRun(OswSlices& osw) {
  CandidateSet all;
  all.table.kind = CandidateKind::PeakGroup;
  for (std::size_t run = 0; run < osw.runs().size(); ++run) {
    const CandidateSet own = osw.read(sampleOf(osw, run, kRowsToMatchBy)).candidates;
    all.source = own.source;
    all.table.runs.push_back(osw.runs()[run]);
    appendPrecursors(own.table, std::vector<bool>(own.table.analytes.size(), true), all.table);
  }
  return all;
}

CandidateSet sampleToLearnFrom(OswSlices& osw, std::size_t run, std::size_t rows) {
  const OswSlice even = sampleOf(osw, run, rows);
  CandidateSet sample = osw.read(even).candidates;
  CandidateTable& table = sample.table;
  const calibration::Ranking ranking = calibration::rankByEngineScores(table, allRows(table));
  if (calibration::confidentRows(table, ranking, 0.01).size() >= kAmplyConfident) return sample;

  const std::size_t last = std::min(kBestPrecursors / even.oneIn, ranking.winners.size() / 4);
  const double lowest = calibration::weighedScores(table, ranking.weights)[ranking.winners[last]];
  std::unordered_set<std::int64_t> held;
  for (const Analyte& analyte : table.analytes) held.insert(analyte.libraryId);
  for (const OswSlice& slice : osw.cut(run, rows)) {
    const CandidateTable part = osw.read(slice).candidates.table;
    const std::vector<double> scores = calibration::weighedScores(part, ranking.weights);
    std::vector<bool> taken(part.analytes.size());
    for (std::size_t row = 0; row < scores.size(); ++row) {
      const std::uint32_t a = part.candidates[row].analyte;
      if (scores[row] > lowest && held.count(part.analytes[a].libraryId) == 0) taken[a] = true;
    }
    appendPrecursors(part, taken, table);
  }
  return sample;
}

}  // namespace neurotopp
