/// @file
/// `-out_table`: one row for each distinct precursor, with `peptide`, `charge`, `ions` and, beside intensities, `irt`
/// and `ion_mobility` if the model predicts them.
///
/// A precursor that the model does not support keeps its row, with the other fields empty.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "neurotopp/app/Rescore.h"
#include "neurotopp/base/OutputFile.h"
#include "neurotopp/library/Targets.h"

namespace neurotopp {

class PredictionTable {
 public:
  /// `values` is Scores::Presence for probabilities, or Scores::Spectrum for relative intensities.
  PredictionTable(const std::string& path, Predictor predictor, Scores values);

  void add(const CandidateTable& table, const Conditions& conditions);
  /// Without a collision energy in `conditions`, a precursor's own is used.
  void add(const Targets& targets, const Conditions& conditions);

  /// Makes the file appear, and logs a summary.
  void commit();

 private:
  void write(const std::vector<Precursor>& precursors, const std::vector<Prediction>& predictions);

  std::string path_;
  OutputFile file_;
  Predictor predictor_;
  Outputs wanted_;
  std::size_t rows_ = 0;
  std::map<std::string, std::size_t> unsupported_;
  std::map<std::string, std::size_t> leftOut_;
};

}  // namespace neurotopp
