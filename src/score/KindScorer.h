/// @file
/// Learns from a run's rows of one kind of scan, and then scores those or any others of that kind.
///
/// Many rows are scored in blocks, so predictions are never held for a whole library.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "score/ScanKinds.h"
#include "score/Scorers.h"
#include "score/calibration/Calibrator.h"

namespace neurotopp {

/// What stays the same for all of a run's kinds. It must outlive their scorers.
struct ScoringJob {
  RunSignal signal;
  const PredictionSource* source;  ///< Null if no sequence is used.
  DecoyPlan plan;
  ScoringOptions options;
  std::vector<const ScorerEntry*> scorers;
};

class KindScorer {
 public:
  KindScorer(const ScoringJob& job, ScanKind kind, const CandidateTable& table, const std::vector<std::uint32_t>& rows,
             const calibration::Ranking& runRanking);
  ~KindScorer();

  /// The values of each of the job's scorers.
  std::vector<ColumnValues> score(const CandidateTable& table, const std::vector<std::uint32_t>& rows);

  /// Why a row has no value from this scorer, in a few words.
  std::string whyNot(std::size_t scorer, const CandidateTable& table, std::uint32_t row) const;

 private:
  struct Block;
  void calibrate(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                 const calibration::Ranking& runRanking);
  std::vector<std::uint32_t> learningRows(const CandidateTable& table, const std::vector<std::uint32_t>& rows) const;

  const ScoringJob& job_;
  ScanKind kind_;
  calibration::FittedRun fitted_;
  std::optional<dia::PeakStatistics> statistics_;
  std::vector<std::unique_ptr<RowScorer>> scorers_;
  std::unique_ptr<Block> learned_;  ///< Kept until the first call of score(), which may be for the same rows.
};

/// Rows that are scored together hold this many at most, unless one isolation window has more.
inline constexpr std::size_t kBlockRows = 250000;

/// The precursor m/z at which a run's peak groups may be cut into blocks: where one window gives way to the next.
std::vector<double> windowBorders(const SpectrumStore& spectra);

}  // namespace neurotopp
