#include "app/OswSamples.h"

#include <algorithm>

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

/// Adds all of `from` as a run of its own, without its scores.
void appendRun(const CandidateTable& from, const std::string& name, CandidateTable& to) {
  for (Candidate candidate : from.candidates) {
    candidate.group = candidate.analyte += to.analytes.size();
    candidate.run = to.runs.size();
    to.candidates.push_back(candidate);
  }
  to.analytes.insert(to.analytes.end(), from.analytes.begin(), from.analytes.end());
  to.runs.push_back(name);
}

}  // namespace

CandidateSet sampleOfEachRun(const OswSlices& osw) {
  CandidateSet all;
  all.table.kind = CandidateKind::PeakGroup;
  for (std::size_t run = 0; run < osw.runs().size(); ++run) {
    const CandidateSet own = osw.read(sampleOf(osw, run, kRowsToMatchBy)).candidates;
    all.source = own.source;
    appendRun(own.table, osw.runs()[run], all.table);
  }
  return all;
}

CandidateSet sampleToLearnFrom(const OswSlices& osw, std::size_t run, std::size_t rows) {
  OswSlice sample = sampleOf(osw, run, rows);
  const CandidateTable even = osw.read(sample, OswContent::Scores).candidates.table;
  const calibration::Ranking ranking = calibration::rankByEngineScores(even, allRows(even));
  if (calibration::confidentRows(even, ranking, 0.01).size() < kAmplyConfident) {
    const std::size_t last = std::min(kBestPrecursors / sample.oneIn, ranking.winners.size() / 4);
    const double lowest = calibration::weighedScores(even, ranking.weights)[ranking.winners[last]];
    for (const OswSlice& slice : osw.cut(run, rows)) {
      const CandidateTable part = osw.read(slice, OswContent::Scores).candidates.table;
      const std::vector<double> scores = calibration::weighedScores(part, ranking.weights);
      for (std::size_t row = 0; row < scores.size(); ++row) {
        if (scores[row] > lowest) sample.besides.push_back(part.analytes[part.candidates[row].analyte].libraryId);
      }
    }
    std::sort(sample.besides.begin(), sample.besides.end());
  }
  return osw.read(sample).candidates;
}

}  // namespace neurotopp
