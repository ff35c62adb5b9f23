/// @file
/// The main job as one call: candidates, calibration, predictions, scorers, and a copy of the input with new columns.
///
/// Runs are handled one at a time. Every row is kept and gets finite values. A column has the same values whichever
/// other columns are asked for, and whether or not the input already holds columns of ours.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "neurotopp/score/Calibration.h"
#include "neurotopp/score/CoelutionScorer.h"
#include "neurotopp/score/Scorer.h"

namespace neurotopp {

/// The groups of columns. All leaves out those that the input or the model cannot give; any other choice refuses them.
enum class Scores { All, Presence, Spectrum, Coelution };

struct RescoreOptions {
  std::string in;
  std::vector<std::string> spectra;
  std::vector<std::string> chromatograms;  ///< In place of spectra, for Scores::Coelution.
  std::string out;                         ///< Each output is optional.
  std::string outTable;                    ///< Predictions, under the conditions chosen for the first run.
  std::string outReport;
  Scores scores = Scores::All;
  bool extraColumns = false;
  bool skipBadRuns = false;  ///< Give neutral values to a run whose spectra are damaged or not its own.
  std::string model;         ///< Empty for the shipped one.
  Device device;
  Precision precision = Precision::Auto;
  CalibrationOptions calibration;
  CoelutionOptions coelution;
  CandidateOptions candidates = {};
};

/// How many rows met one fate.
struct RowTally {
  std::string reason;
  std::size_t targets = 0;
  std::size_t decoys = 0;
};

struct RescoreResult {
  std::vector<Column> columns;  ///< With bare names, and one value for each row of the input.
  RowTally scored;
  std::vector<RowTally> neutral;  ///< Rows with neutral values in a whole group of columns, by reason.
};

/// Throws Error for input that cannot be scored; no output is then left half written.
RescoreResult rescore(const RescoreOptions& options);

/// The columns of a group for one kind of candidate, the extra ones included.
std::vector<ColumnInfo> listColumns(Scores scores, CandidateKind kind);

/// The tool that writes a group.
std::string toolName(Scores scores);

}  // namespace neurotopp
