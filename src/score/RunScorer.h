/// @file
/// scoreRun in its three steps, for a run that is too large to hold and comes in slices.
#pragma once

#include <memory>
#include <vector>

#include "score/KindScorer.h"
#include "score/decoys/AbsentRows.h"

namespace neurotopp {

/// What the plan and the model allow, without a signal yet. Throws Error if that is not what was asked for.
ScoringJob planJob(CandidateKind kind, const PredictionSource* source, const ScoringOptions& options,
                   const DecoyPlan& plan);

class RunScorer {
 public:
  /// Learns from `rows`: all of a run's, or its best ones and a sample of the rest.
  RunScorer(ScoringJob job, const CandidateTable& table, const std::vector<std::uint32_t>& rows);
  RunScorer(const RunScorer&) = delete;
  RunScorer& operator=(const RunScorer&) = delete;

  /// The columns of rows of that run. Each row may be given once, together with those that it competes with.
  std::vector<Column> score(const CandidateTable& table, const std::vector<std::uint32_t>& rows);

  /// Makes the last check, and sums up all rows. The columns are left empty.
  RunScores finish();

 private:
  void fill(std::size_t kind, const CandidateTable& table, const std::vector<std::uint32_t>& rows,
            const std::vector<std::uint32_t>& positions, std::vector<Column>& columns);

  ScoringJob job_;
  ScanKinds kinds_;
  std::vector<std::unique_ptr<KindScorer>> scorers_;  ///< Null for a kind that no row has.
  AbsentRows absent_;
  RunScores summary_;
  /// The ranking that was learned from, while it may serve the first call of score().
  const CandidateTable* rankedTable_;
  std::vector<std::uint32_t> rankedRows_;
  calibration::Ranking ranking_;
};

std::vector<Column> neutralColumns(const std::vector<ColumnInfo>& infos, std::size_t rows);

/// Throws Error for an input of which no row could be scored.
[[noreturn]] void refuseUnscorable(const std::string& input, const std::vector<RowTally>& neutral);

/// Adds to the tally of the same reason, or to `scored` if there is no reason.
void addTally(const RowTally& tally, RowTally& scored, std::vector<RowTally>& neutral);

}  // namespace neurotopp
