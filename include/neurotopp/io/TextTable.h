/// @file
/// Tables as people and spreadsheets save them, streamed row by row.
///
/// On top of what LineReader accepts: tabs, semicolons or commas between fields; quoted fields; decimal commas; titles
/// above the header; blank rows; padded fields. Column names match in any case, and without spaces or underscores.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "neurotopp/io/LineReader.h"

namespace neurotopp {

/// The names that one column may have, the preferred one first.
using ColumnNames = std::vector<std::string>;

class TextTable {
 public:
  /// The header is the first line that has all `required` columns. Throws Error, naming what is missing, if none has.
  TextTable(const std::string& path, const std::vector<ColumnNames>& required);

  const std::vector<std::string>& header() const { return header_; }

  /// The index of the first of `names` that the table has, or -1. Throws Error if it has that name twice.
  int column(const ColumnNames& names) const;

  /// Moves to the next row that is not blank; false at the end.
  bool next();

  /// A field of this row, trimmed and unquoted; valid until next(). Empty for column -1, or past the end of a short
  /// row.
  std::string_view text(int column) const;

  /// These throw Error, naming the line and the column, for a field that is not what they expect.
  double number(int column) const;
  /// Empty for column -1, an empty field, `NA`, `NaN` or `null`.
  std::optional<double> optionalNumber(int column) const;
  /// A whole number; `2.0` counts.
  int integer(int column) const;
  /// A whole number above 0: `2`, `2+`, `+2` or `2.0`.
  int charge(int column) const;
  /// `1`, `true` or `yes`, against `0`, `false`, `no` or nothing.
  bool flag(int column) const;

  std::size_t lineNumber() const { return lines_.lineNumber(); }
  const std::string& path() const { return lines_.path(); }
  /// Throws Error (InputCorrupt) with "'<path>', line <n>: <cause>".
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

 private:
  bool splitRow(std::string_view line);
  double parseNumber(std::string_view field, int column) const;
  [[noreturn]] void failField(int column, const std::string& cause) const;

  LineReader lines_;
  char delimiter_ = '\t';
  std::vector<std::string> header_;
  std::vector<std::string> keys_;
  std::vector<std::string_view> fields_;
  std::vector<char> unquoted_;
  mutable std::vector<char> decimalMarks_;  ///< For each column, the mark seen so far.
};

}  // namespace neurotopp
