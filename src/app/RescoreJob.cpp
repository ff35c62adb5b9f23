#include "app/RescoreJob.h"

#include <algorithm>
#include <utility>

#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "score/RunScorer.h"

namespace neurotopp {
namespace {

std::string tallyText(const RowTally& tally) {
  return format("%zu targets and %zu decoys", tally.targets, tally.decoys);
}

std::optional<PredictionSource> openPredictions(const RescoreOptions& options) {
  if (!options.chromatograms.empty()) return {};
  const Predictor model = Predictor::load(options.model, options.device, options.precision);
  logInfo("Model: " + model.description());
  if (options.store.empty()) return model;
  logInfo("Predictions: from " + options.store + ", and from the model for what that lacks");
  return PredictionSource(model, options.store);
}

}  // namespace

void RescoreJob::plan(CandidateKind kind, const std::function<DecoyPlan(const PredictionSource*)>& makePlan) {
  source_ = openPredictions(options_);
  plan_ = makePlan(source());
  infos_ = writtenColumns(planJob(kind, source(), scoring("", {}), *plan_).scorers, kind, options_.extraColumns);
  if (options_.scores == Scores::All) warnOfMissingOutputs(source_->model());
}

std::vector<Column> RescoreJob::neutralColumns(std::size_t rows) const {
  return neurotopp::neutralColumns(infos_, rows);
}

std::optional<RunSignal> RescoreJob::openRun(const std::function<RunSignal()>& open) const {
  try {
    return open();
  } catch (const Error& error) {
    if (!options_.skipBadRuns || error.failure() == Failure::CannotWrite) throw;
    logWarning(std::string(error.what()) + " The rows of this run keep neutral values.");
    return {};
  }
}

ScoringOptions RescoreJob::scoring(const std::string& run, const RunSignal& signal) {
  const bool report = !options_.outReport.empty();
  const auto observe = [this, report, run, signal](const std::string& kind, const RunEvidence& evidence) {
    if (!firstConditions_ && evidence.calibration != nullptr) firstConditions_ = evidence.calibration->conditions;
    if (!report) return;
    const CoelutionScorer coelution(options_.coelution, signal.chromatograms);
    const bool traced = evidence.table.kind == CandidateKind::PeakGroup;
    report_.addRun(kind.empty() ? run : run + ": " + kind, evidence, traced ? &coelution : nullptr);
  };
  return {options_.scores, options_.extraColumns, options_.device, options_.calibration, options_.coelution, report,
          observe};
}

void RescoreJob::addRun(const std::string& run, const RunScores& scores) {
  addTally(scores.scored, result_.scored, result_.neutral);
  for (const RowTally& tally : scores.neutral) addTally(tally, result_.scored, result_.neutral);
  blank_ = blank_ && scores.blank;
  report_.addOutcome(run, scores);
}

void RescoreJob::addSkipped(const CandidateTable& table, const std::vector<std::uint32_t>& rows) {
  const auto decoys =
      static_cast<std::size_t>(std::count_if(rows.begin(), rows.end(), [&](auto row) { return table.isDecoy(row); }));
  addTally({"run skipped", rows.size() - decoys, decoys}, result_.scored, result_.neutral);
}

void RescoreJob::addValues(const CandidateTable& table, const std::vector<Column>& columns, std::size_t rowsInAll) {
  rows_ = rowsInAll;
  if (!options_.outReport.empty()) report_.addValues(table, columns, rowsInAll);
}

RescoreResult RescoreJob::finish(const std::function<void()>& write) {
  if (blank_) refuseUnscorable(options_.in, result_.neutral);
  write();
  for (const RowTally& tally : result_.neutral) {
    logWarning("Kept with neutral values: " + tallyText(tally) + " (" + tally.reason + ").");
  }
  if (!options_.outReport.empty())
    report_.write(options_, source_ ? source_->model().description() : "", infos_, result_);
  logInfo("Scored " + tallyText(result_.scored) + format(" of %zu rows.", rows_));
  if (!options_.out.empty()) logInfo(format("Wrote %zu columns to %s.", infos_.size(), options_.out.c_str()));
  if (!options_.outReport.empty()) logInfo("The report is " + options_.outReport + ".");
  return std::move(result_);
}

}  // namespace neurotopp
