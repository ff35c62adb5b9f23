/// @file
/// What one call of rescore() keeps from run to run, whether it holds its input whole or reads it in slices.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "app/RescoreReport.h"
#include "io/pairing/SpectraFiles.h"
#include "score/KindScorer.h"

namespace neurotopp {

class RescoreJob {
 public:
  /// From here on the report hears the job's warnings.
  explicit RescoreJob(const RescoreOptions& options) : options_(options) {}

  const std::shared_ptr<SpectraFiles>& spectraFiles() const { return spectraFiles_; }
  /// If one file is given it is needed, so it can be read while the candidates are.
  void readSingleSpectraFile() const {
    if (options_.spectra.size() == 1) spectraFiles_->readAhead(options_.spectra[0]);
  }

  /// Loads the model, and makes the plan for the decoys with it. Call it before all that follows.
  void plan(CandidateKind kind, const std::function<DecoyPlan(const PredictionSource*)>& makePlan);

  const RescoreOptions& options() const { return options_; }
  const DecoyPlan& plan() const { return *plan_; }
  const PredictionSource* source() const { return source_ ? &*source_ : nullptr; }
  /// Those of the first run that was calibrated.
  Conditions conditions() const { return firstConditions_.value_or(Conditions()); }
  std::vector<Column> neutralColumns(std::size_t rows) const;

  /// Empty, after a warning, if `open` throws Error and such a run is to be skipped.
  std::optional<RunSignal> openRun(const std::function<RunSignal()>& open) const;
  ScoringOptions scoring(const std::string& run, const RunSignal& signal);

  void addRun(const std::string& run, const RunScores& scores);
  void addSkipped(const CandidateTable& table, const std::vector<std::uint32_t>& rows);
  /// The final values of a table that holds some of the input's rows, or all.
  void addValues(const CandidateTable& table, const std::vector<Column>& columns, std::size_t rowsInAll);

  /// Throws Error if no row was scored. Otherwise calls `write`, writes the report, and sums up in the log.
  RescoreResult finish(const std::function<void()>& write);

 private:
  const RescoreOptions& options_;
  RescoreReport report_;
  std::shared_ptr<SpectraFiles> spectraFiles_ = std::make_shared<SpectraFiles>();
  std::optional<PredictionSource> source_;
  std::optional<DecoyPlan> plan_;
  std::vector<ColumnInfo> infos_;
  RescoreResult result_;
  std::size_t rows_ = 0;
  bool blank_ = true;
  std::optional<Conditions> firstConditions_;
};

}  // namespace neurotopp
