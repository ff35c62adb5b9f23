/// @file
/// The table of scorers. A new group of columns is one more entry in it.
#pragma once

#include <memory>
#include <vector>

#include "neurotopp/score/ScoreRun.h"
#include "score/RowScorer.h"

namespace neurotopp {

struct ScorerEntry {
  Scores group;
  const char* tool;
  bool Outputs::*needs;  ///< What the model has to predict; null if it need not predict at all.
  const char* needsName;
  std::vector<ColumnInfo> (*columns)(CandidateKind);
  /// It may learn from `rows`, and keeps no reference to them.
  std::unique_ptr<RowScorer> (*make)(const Gathering& rows, const CoelutionOptions& options);
};

/// The scorers that `wanted` stands for with this input and model. Throws Error if one asked for by name cannot be
/// given.
std::vector<const ScorerEntry*> applicableScorers(Scores wanted, CandidateKind kind, const Predictor* model);

/// Throws Error if the model lacks what this group needs.
void requireOutputs(const Predictor& model, Scores group);

/// Names each group that Scores::All leaves out for this model.
void warnOfMissingOutputs(const Predictor& model);

/// The columns that a job writes, in the order of its scorers.
std::vector<ColumnInfo> writtenColumns(const std::vector<const ScorerEntry*>& scorers, CandidateKind kind, bool extra);

std::vector<ColumnInfo> presenceColumns(CandidateKind kind);
std::vector<ColumnInfo> spectrumColumns(CandidateKind kind);
std::vector<ColumnInfo> coelutionColumns(CandidateKind kind);
std::unique_ptr<RowScorer> makePresenceScorer(const Gathering& rows, const CoelutionOptions& options);
std::unique_ptr<RowScorer> makeSpectrumScorer(const Gathering& rows, const CoelutionOptions& options);
std::unique_ptr<RowScorer> makeCoelutionScorer(const Gathering& rows, const CoelutionOptions& options);

}  // namespace neurotopp
