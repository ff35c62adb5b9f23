#include "neurotopp/app/Rescore.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "app/RescoreReport.h"
#include "app/StudyOutputs.h"
#include "base/SerialKernels.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/Chromatograms.h"
#include "neurotopp/io/FileType.h"
#include "score/Predictions.h"
#include "score/RunScorer.h"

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

std::string tallyText(const RowTally& tally) {
  return format("%zu targets and %zu decoys", tally.targets, tally.decoys);
}

std::optional<PredictionSource> openPredictions(const RescoreOptions& options) {
  if (!options.chromatograms.empty()) return {};
  const Predictor model = Predictor::load(options.model, options.device, options.precision);
  logInfo("Model: " + model.description());
  if (options.store.empty()) return model;
  return PredictionSource(model, options.store);
}

class RescoreJob {
 public:
  explicit RescoreJob(const RescoreOptions& options)
      : options_(options), file_(CandidateFile::open(options.in, options.candidates)) {
    if (!options.out.empty()) file_->checkOutput(options.out);
    source_ = openPredictions(options);
    plan_.emplace(table(), source());
    infos_ =
        writtenColumns(planJob(table(), source(), scoring(""), *plan_).scorers, table().kind, options.extraColumns);
    if (options.scores == Scores::All) warnOfMissingOutputs(source_->model());
  }

  RescoreResult run() {
    const bool traces = !options_.chromatograms.empty();
    const std::vector<std::string>& paths = traces ? options_.chromatograms : options_.spectra;
    const std::vector<std::size_t> files = traces ? matchChromatograms(table(), paths) : file_->matchRuns(paths);
    for (const ColumnInfo& info : infos_) {
      result_.columns.push_back({info.name, std::vector<float>(table().candidates.size(), info.neutral)});
    }
    const std::vector<std::vector<std::uint32_t>> rows = rowsByRun(table());
    for (std::size_t run = 0; run < rows.size(); ++run) {
      if (rows[run].empty()) continue;
      const std::string& path = paths[files[run]];
      logInfo(format("Run %zu of %zu: %s, %zu rows", run + 1, rows.size(), path.c_str(), rows[run].size()));
      if (const std::optional<RunSignal> signal = openRun(run, path)) {
        add(runName(path), rows[run],
            scoreRun(table(), rows[run], *signal, source(), scoring(runName(path), *signal), &*plan_));
        continue;
      }
      const auto decoys = static_cast<std::size_t>(
          std::count_if(rows[run].begin(), rows[run].end(), [&](auto row) { return table().isDecoy(row); }));
      addTally({"run skipped", rows[run].size() - decoys, decoys}, result_.scored, result_.neutral);
    }
    if (blank_) refuseUnscorable(options_.in, result_.neutral);
    writeOutputs();
    return std::move(result_);
  }

 private:
  const CandidateTable& table() const { return file_->table(); }
  const PredictionSource* source() const { return source_ ? &*source_ : nullptr; }

  ScoringOptions scoring(const std::string& run, const RunSignal& signal = {}) {
    const bool report = !options_.outReport.empty();
    const auto observe = [=](const std::string& kind, const RunEvidence& evidence) {
      if (!firstConditions_ && evidence.calibration != nullptr) firstConditions_ = evidence.calibration->conditions;
      if (!report) return;
      const CoelutionScorer coelution(options_.coelution, signal.chromatograms);
      const bool traced = evidence.table.kind == CandidateKind::PeakGroup;
      report_.addRun(kind.empty() ? run : run + ": " + kind, evidence, traced ? &coelution : nullptr);
    };
    return {options_.scores, options_.extraColumns, options_.device, options_.calibration, options_.coelution, report,
            observe};
  }

  std::optional<RunSignal> openRun(std::size_t run, const std::string& path) {
    try {
      if (options_.chromatograms.empty()) return RunSignal{file_->openRun(run)};
      return RunSignal{nullptr, openChromatograms(table(), run, path)};
    } catch (const Error& error) {
      if (!options_.skipBadRuns || error.failure() == Failure::CannotWrite) throw;
      logWarning(std::string(error.what()) + " The rows of this run keep neutral values.");
      return {};
    }
  }

  void add(const std::string& run, const std::vector<std::uint32_t>& rows, const RunScores& scores) {
    for (std::size_t c = 0; c < scores.columns.size(); ++c) {
      for (std::size_t i = 0; i < rows.size(); ++i) result_.columns[c].values[rows[i]] = scores.columns[c].values[i];
    }
    addTally(scores.scored, result_.scored, result_.neutral);
    for (const RowTally& tally : scores.neutral) addTally(tally, result_.scored, result_.neutral);
    blank_ = blank_ && scores.blank;
    report_.addOutcome(run, scores);
  }

  void writeOutputs() {
    if (!options_.out.empty()) file_->write(options_.out, result_.columns);
    if (source_) writePredictions(options_, table(), *plan_, source_->model(), firstConditions_.value_or(Conditions()));
    for (const RowTally& tally : result_.neutral) {
      logWarning("Kept with neutral values: " + tallyText(tally) + " (" + tally.reason + ").");
    }
    if (!options_.outReport.empty()) {
      report_.addValues(table(), result_.columns, table().candidates.size());
      report_.write(options_, source_ ? source_->model().description() : "", infos_, result_);
    }
    logInfo("Scored " + tallyText(result_.scored) + format(" of %zu rows.", table().candidates.size()));
    if (!options_.out.empty()) logInfo(format("Wrote %zu columns to %s.", infos_.size(), options_.out.c_str()));
    if (!options_.outReport.empty()) logInfo("The report is " + options_.outReport + ".");
  }

  const RescoreOptions& options_;
  RescoreReport report_;  // Before the file, so that it hears the warnings of reading it.
  std::unique_ptr<CandidateFile> file_;
  std::optional<PredictionSource> source_;
  std::optional<DecoyPlan> plan_;
  std::vector<ColumnInfo> infos_;
  RescoreResult result_;
  bool blank_ = true;
  std::optional<Conditions> firstConditions_;
};

}  // namespace

RescoreResult rescore(const RescoreOptions& options) {
  checkSources(options);
  const SerialKernels serial;
  return RescoreJob(options).run();
}

}  // namespace neurotopp
