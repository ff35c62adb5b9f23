/// @file
/// The columns that name a precursor, as people, libraries and search engines call them.
#pragma once

#include <string>
#include <vector>

#include "neurotopp/io/PeptideTable.h"
#include "neurotopp/io/TextTable.h"

namespace neurotopp {

/// Reads the current row of a table.
class PeptideColumns {
 public:
  /// What the TextTable has to be opened with.
  static std::vector<ColumnNames> required();
  explicit PeptideColumns(const TextTable& table);

  /// True for the tables of MaxQuant, Sage, FragPipe and DIA-NN.
  bool fromEngine() const { return fromEngine_; }

  /// In a spelling that parsePeptide reads.
  std::string peptide() const;
  int charge() const { return table_.charge(charge_); }
  /// With `;` between them.
  std::string proteins() const;
  /// True if the table has a column for the label.
  bool labelled() const { return decoy_ >= 0 || label_ >= 0; }
  bool decoy() const;
  /// Neutral; NaN if the row states none.
  double computedMass() const;
  double mobility() const;

 private:
  const TextTable& table_;
  int plain_, modified_, assigned_, charge_, protein_, otherProteins_, decoy_, label_, mass_, mz_, mobility_;
  bool fromEngine_;
};

/// As readPeptideTable, but an engine's row with an unreadable peptide stays, with an empty one.
std::vector<PeptideRow> readEveryPeptideRow(const std::string& path);

/// NaN for a field that is empty or holds a word such as `NaN` or `-inf`, as engines leave many.
double numberOrUnknown(const TextTable& table, int column);

}  // namespace neurotopp
