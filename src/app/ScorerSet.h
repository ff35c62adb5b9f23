/// @file
/// Which scorers a job runs, and the columns that they fill run by run.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "neurotopp/app/Rescore.h"

namespace neurotopp {

/// The groups that `wanted` stands for with this input and model. Throws Error if one asked for by name cannot be
/// given.
std::vector<Scores> applicableScores(Scores wanted, CandidateKind kind, const Predictor* predictor);

/// Throws Error if the model lacks what Scores::Presence or Scores::Spectrum needs, or the profile.
void requireOutputs(const Predictor& predictor, Scores scores);
void requireProfile(const Predictor& predictor, const std::string& profile);

/// The new columns of a table. All start neutral.
class ColumnSheet {
 public:
  ColumnSheet(const CandidateTable& table, const std::vector<Scores>& groups, bool extraColumns);

  /// Takes a scorer's values for `rows`. Returns, for each, whether any of them was known.
  std::vector<bool> fill(const std::vector<ColumnInfo>& infos, const std::vector<std::vector<float>>& values,
                         const std::vector<std::uint32_t>& rows);

  /// Counts a row as scored if `reason` is empty.
  void count(std::uint32_t row, const std::string& reason);

  const std::vector<ColumnInfo>& infos() const { return infos_; }
  /// True if no row has a value that is not neutral.
  bool blank() const { return blank_; }
  RescoreResult take() &&;

 private:
  const CandidateTable& table_;
  std::vector<ColumnInfo> infos_;
  std::vector<Column> columns_;
  std::map<std::string, RowTally> tallies_;
  bool blank_ = true;
};

}  // namespace neurotopp
