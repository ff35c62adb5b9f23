#include "score/RunScorer.h"

#include <algorithm>
#include <cmath>

#include "base/SerialKernels.h"
#include "base/TargetDecoy.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "score/Predictions.h"

namespace neurotopp {
namespace {

void addAccepted(const CandidateTable& table, const calibration::Ranking& ranking, std::array<std::size_t, 2>& counts) {
  const auto isDecoy = [&](std::size_t rank) { return table.isDecoy(ranking.winners[rank]); };
  counts[0] += acceptedTargets(ranking.qValues, 0.01, isDecoy);
  counts[1] += acceptedTargets(ranking.qValues, 0.05, isDecoy);
}

}  // namespace

void addTally(const RowTally& tally, RowTally& scored, std::vector<RowTally>& neutral) {
  RowTally* sum = &scored;
  if (!tally.reason.empty()) {
    auto own =
        std::partition_point(neutral.begin(), neutral.end(), [&](const auto& t) { return t.reason < tally.reason; });
    if (own == neutral.end() || own->reason != tally.reason) own = neutral.insert(own, {tally.reason});
    sum = &*own;
  }
  sum->targets += tally.targets;
  sum->decoys += tally.decoys;
}

std::vector<Column> neutralColumns(const std::vector<ColumnInfo>& infos, std::size_t rows) {
  std::vector<Column> columns;
  columns.reserve(infos.size());
  for (const ColumnInfo& info : infos) columns.push_back({info.name, std::vector<float>(rows, info.neutral)});
  return columns;
}

void refuseUnscorable(const std::string& input, const std::vector<RowTally>& neutral) {
  std::string reasons;
  bool compounds = false;
  for (const RowTally& tally : neutral) {
    reasons += format("%s%s (%zu)", reasons.empty() ? ": " : ", ", tally.reason.c_str(), tally.targets + tally.decoys);
    compounds = compounds || tally.reason == "compound";
  }
  throw Error(Failure::IncompatibleInput,
              "No row of " + input + " can be scored" + reasons + "." +
                  (compounds ? " Compounds have no sequence to predict from; XICCoelutionScorer scores them." : ""));
}

ScoringJob planJob(CandidateKind kind, const PredictionSource* source, const ScoringOptions& options,
                   const DecoyPlan& plan) {
  const Predictor* model = source != nullptr ? &source->model() : nullptr;
  if (model != nullptr && options.calibration.profile) model->requireProfile(*options.calibration.profile);
  ScoringJob job{
      {}, plan.usesSequences() ? source : nullptr, plan, options, applicableScorers(options.scores, kind, model)};
  if (!plan.problem().empty() && job.scorers.back()->needs != nullptr)
    throw Error(Failure::IncompatibleInput, plan.problem());
  return job;
}

RunScorer::RunScorer(ScoringJob job, const CandidateTable& table, const std::vector<std::uint32_t>& rows)
    : job_(std::move(job)),
      kinds_(table, rows, job_.signal.spectra),
      rankedTable_(&table),
      rankedRows_(rows),
      ranking_(calibration::rankByEngineScores(table, rows)) {
  if (job_.options.estimateIdentifications) summary_.identifications.emplace();
  const std::vector<std::vector<std::uint32_t>> positions = kinds_.split(table, rows);
  for (std::size_t k = 0; k < positions.size(); ++k) {
    scorers_.push_back(
        positions[k].empty() && k > 0
            ? nullptr
            : std::make_unique<KindScorer>(job_, kinds_.all()[k], table, rowsAt(rows, positions[k]), ranking_));
  }
}

void RunScorer::fill(std::size_t kind, const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                     const std::vector<std::uint32_t>& positions, std::vector<Column>& columns) {
  const std::vector<std::uint32_t> own = rowsAt(rows, positions);
  std::vector<std::string> reasons(own.size(), scorers_[kind] ? "" : "too rare a kind of scan");
  const auto values = scorers_[kind] ? scorers_[kind]->score(table, own) : std::vector<ColumnValues>();
  auto column = columns.begin();
  for (std::size_t s = 0; s < values.size(); ++s) {
    const std::vector<ColumnInfo> infos = job_.scorers[s]->columns(table.kind);
    std::vector<bool> known(own.size());
    for (std::size_t c = 0; c < infos.size(); ++c) {
      if (infos[c].extra && !job_.options.extraColumns) continue;
      for (std::size_t i = 0; i < own.size(); ++i) {
        if (!std::isfinite(values[s][c][i])) continue;
        column->values[positions[i]] = values[s][c][i];
        known[i] = true;
        summary_.blank = false;
      }
      ++column;
    }
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (!known[i] && reasons[i].empty()) reasons[i] = scorers_[kind]->whyNot(s, table, own[i]);
    }
  }
  // Neutral values are the right answer for such scans, not a failure.
  if (!kinds_.all()[kind].predictable && !own.empty()) summary_.blank = false;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const std::size_t decoy = table.isDecoy(own[i]) ? 1 : 0;
    addTally({reasons[i], 1 - decoy, decoy}, summary_.scored, summary_.neutral);
  }
}

std::vector<Column> RunScorer::score(const CandidateTable& table, const std::vector<std::uint32_t>& rows) {
  std::vector<Column> columns =
      neutralColumns(writtenColumns(job_.scorers, table.kind, job_.options.extraColumns), rows.size());
  const std::vector<std::vector<std::uint32_t>> positions = kinds_.split(table, rows);
  for (std::size_t k = 0; k < positions.size(); ++k) fill(k, table, rows, positions[k], columns);

  if (std::exchange(rankedTable_, nullptr) != &table || rankedRows_ != rows) {
    ranking_ = calibration::rankByWeights(table, rows, ranking_.weights);
  }
  absent_.add(table, rows, ranking_, columns);
  if (summary_.identifications) {
    addAccepted(table, ranking_, summary_.identifications->without);
    addAccepted(table, calibration::rankByEngineScores(table, rows, columns), summary_.identifications->with);
  }
  return columns;
}

RunScores RunScorer::finish() {
  summary_.decoyVerdict = job_.plan.verdict();
  summary_.lastCheck = absent_.check();
  logInfo("  Last check, on candidates that are almost surely absent: " + summary_.lastCheck);
  return summary_;
}

RunScores scoreRun(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const RunSignal& signal,
                   const PredictionSource* predictions, const ScoringOptions& options, const DecoyPlan* plan) {
  const SerialKernels serial;
  if (!signal.spectra && (!signal.chromatograms || options.scores != Scores::Coelution)) {
    throw Error(Failure::MissingParameters, "Scoring needs the run's spectra, or for co-elution its chromatograms.");
  }
  const auto outOfOrder = std::adjacent_find(rows.begin(), rows.end(), std::greater_equal<>());
  if (outOfOrder != rows.end() || (!rows.empty() && rows.back() >= table.candidates.size())) {
    throw Error(Failure::IllegalParameters, "The rows to score must be the table's, and ascending.");
  }
  const PredictionSource* source = signal.spectra ? predictions : nullptr;
  ScoringJob job = planJob(table.kind, source, options, plan != nullptr ? *plan : DecoyPlan(table, source));
  job.signal = signal;
  RunScorer scorer(std::move(job), table, rows);
  std::vector<Column> columns = scorer.score(table, rows);
  RunScores scores = scorer.finish();
  scores.columns = std::move(columns);
  return scores;
}

}  // namespace neurotopp
