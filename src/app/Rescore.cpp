#include "neurotopp/app/Rescore.h"

#include <optional>
#include <utility>

#include "app/SlicedRescore.h"
#include "app/StudyOutputs.h"
#include "base/Blocks.h"
#include "base/SerialKernels.h"
#include "io/candidates/Formats.h"
#include "io/pairing/RunMatching.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/Chromatograms.h"
#include "neurotopp/io/FileType.h"

namespace neurotopp {
namespace {

void checkSources(const RescoreOptions& options) {
  if (options.spectra.empty() && options.chromatograms.empty()) {
    throw Error(Failure::MissingParameters, std::string("Scoring needs the run: give -spectra") +
                                                (options.scores == Scores::Coelution ? " or -chrom." : "."));
  }
  if (!options.chromatograms.empty() && (!options.spectra.empty() || options.scores != Scores::Coelution)) {
    throw Error(Failure::IllegalParameters,
                "-chrom takes the place of -spectra, and serves co-elution alone. Prefer -spectra, which holds more.");
  }
}

std::vector<Column> scoreRuns(RescoreJob& job, CandidateFile& file) {
  const RescoreOptions& options = job.options();
  const CandidateTable& table = file.table();
  const bool traces = !options.chromatograms.empty();
  const std::vector<std::string>& paths = traces ? options.chromatograms : options.spectra;
  const std::vector<std::size_t> files = traces ? matchChromatograms(table, paths) : file.matchRuns(paths);
  std::vector<Column> columns = job.neutralColumns(table.candidates.size());
  const std::vector<std::vector<std::uint32_t>> rowsOfRuns = rowsByRun(table);
  for (std::size_t run = 0; run < rowsOfRuns.size(); ++run) {
    const std::vector<std::uint32_t>& rows = rowsOfRuns[run];
    if (rows.empty()) continue;
    const std::string& path = paths[files[run]];
    logInfo(format("Run %zu of %zu: %s, %zu rows", run + 1, rowsOfRuns.size(), path.c_str(), rows.size()));
    const std::optional<RunSignal> signal = job.openRun([&] {
      return traces ? RunSignal{nullptr, openChromatograms(table, run, path)} : RunSignal{file.openRun(run)};
    });
    if (!signal) {
      job.addSkipped(table, rows);
      continue;
    }
    const RunScores scores =
        scoreRun(table, rows, *signal, job.source(), job.scoring(runName(path), *signal), &job.plan());
    job.addRun(runName(path), scores);
    for (std::size_t c = 0; c < columns.size(); ++c) {
      for (std::size_t i = 0; i < rows.size(); ++i) columns[c].values[rows[i]] = scores.columns[c].values[i];
    }
  }
  return columns;
}

RescoreResult rescoreWhole(RescoreJob& job) {
  const RescoreOptions& options = job.options();
  std::unique_ptr<CandidateFile> file;
  const auto prepare = [&] {
    file = openCandidates(options.in, options.candidates, job.spectraFiles());
    if (!options.out.empty()) file->checkOutput(options.out);
    job.plan(file->table().kind, [&](const PredictionSource* source) { return DecoyPlan(file->table(), source); });
  };
  inParallel({prepare, [&] { job.readSingleSpectraFile(); }});
  const CandidateTable& table = file->table();
  std::vector<Column> columns;
  const auto startOutput = [&] {
    if (!options.out.empty()) file->startOutput(options.out);
  };
  inParallel({[&] { columns = scoreRuns(job, *file); }, startOutput});
  job.addValues(table, columns, table.candidates.size());
  RescoreResult result = job.finish([&] {
    if (!options.out.empty()) file->write(options.out, columns);
    if (job.source() != nullptr) writePredictions(options, table, job.plan(), job.source()->model(), job.conditions());
  });
  if (options.returnColumns) result.columns = std::move(columns);
  return result;
}

}  // namespace

RescoreResult rescore(const RescoreOptions& options) {
  checkSources(options);
  const SerialKernels serial;
  RescoreJob job(options);
  std::optional<RescoreResult> result = rescoreInSlices(job);
  return result ? std::move(*result) : rescoreWhole(job);
}

}  // namespace neurotopp
