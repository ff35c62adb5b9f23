#include "app/ScorerSet.h"

#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/score/FragmentScorers.h"

namespace neurotopp {
namespace {

bool modelGives(const Predictor& predictor, Scores scores) {
  return scores == Scores::Presence ? predictor.outputs().presence : predictor.outputs().intensity;
}

std::string modelLacks(const Predictor& predictor, Scores scores) {
  return "The " + predictor.architecture() + " model predicts no fragment " +
         (scores == Scores::Presence ? "presence" : "intensities");
}

}  // namespace

std::string toolName(Scores scores) {
  switch (scores) {
    case Scores::Presence:
      return "FragPresencePredictor";
    case Scores::Spectrum:
      return "SpectrumPredictor";
    case Scores::Coelution:
      return "XICCoelutionScorer";
    case Scores::All:
      break;
  }
  return "NeuroRescore";
}

std::vector<ColumnInfo> listColumns(Scores scores, CandidateKind kind) {
  std::vector<ColumnInfo> columns;
  const auto add = [&](Scores group, const Scorer& scorer) {
    if (scores != Scores::All && scores != group) return;
    for (ColumnInfo& column : scorer.columns(kind)) columns.push_back(std::move(column));
  };
  add(Scores::Presence, PresenceScorer());
  add(Scores::Spectrum, SpectrumScorer());
  add(Scores::Coelution, CoelutionScorer());
  return columns;
}

void requireOutputs(const Predictor& predictor, Scores scores) {
  if (modelGives(predictor, scores)) return;
  throw Error(Failure::IncompatibleInput,
              modelLacks(predictor, scores) + ". Use it with " +
                  toolName(scores == Scores::Presence ? Scores::Spectrum : Scores::Presence) +
                  " or NeuroRescore, or leave out -model.");
}

void requireProfile(const Predictor& predictor, const std::string& profile) {
  std::string known;
  for (const Profile& candidate : predictor.profiles()) {
    if (candidate.name == profile) return;
    known += (known.empty() ? "" : ", ") + candidate.name;
  }
  throw Error(Failure::IllegalParameters, "The model has no profile " + inQuotes(profile) + ". It has: " + known + ".");
}

std::vector<Scores> applicableScores(Scores wanted, CandidateKind kind, const Predictor* predictor) {
  if (wanted == Scores::Coelution && kind == CandidateKind::Psm) {
    throw Error(Failure::IncompatibleInput,
                "Co-elution is scored for the peak groups of a DIA run, and the input holds PSMs. Use NeuroRescore.");
  }
  if (wanted == Scores::Presence || wanted == Scores::Spectrum) requireOutputs(*predictor, wanted);
  if (wanted != Scores::All) return {wanted};
  std::vector<Scores> groups;
  for (const Scores group : {Scores::Presence, Scores::Spectrum}) {
    if (modelGives(*predictor, group)) {
      groups.push_back(group);
    } else {
      logWarning(modelLacks(*predictor, group) + ", so the columns of " + toolName(group) + " are left out.");
    }
  }
  if (kind == CandidateKind::PeakGroup) groups.push_back(Scores::Coelution);
  return groups;
}

ColumnSheet::ColumnSheet(const CandidateTable& table, const std::vector<Scores>& groups, bool extraColumns)
    : table_(table) {
  for (const Scores group : groups) {
    for (ColumnInfo& info : listColumns(group, table.kind)) {
      if (info.extra && !extraColumns) continue;
      columns_.push_back({info.name, std::vector<float>(table.candidates.size(), info.neutral)});
      infos_.push_back(std::move(info));
    }
  }
}

std::vector<bool> ColumnSheet::fill(const std::vector<ColumnInfo>& infos, const std::vector<std::vector<float>>& values,
                                    const std::vector<std::uint32_t>& rows) {
  std::vector<bool> known(rows.size());
  for (std::size_t c = 0; c < infos.size(); ++c) {
    const auto column =
        std::find_if(columns_.begin(), columns_.end(), [&](const Column& own) { return own.name == infos[c].name; });
    if (column == columns_.end()) continue;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!std::isfinite(values[c][i])) continue;
      column->values[rows[i]] = values[c][i];
      known[i] = true;
      blank_ = false;
    }
  }
  return known;
}

void ColumnSheet::count(std::uint32_t row, const std::string& reason) {
  RowTally& tally = tallies_[reason];
  ++(table_.isDecoy(row) ? tally.decoys : tally.targets);
}

RescoreResult ColumnSheet::take() && {
  RescoreResult result{std::move(columns_), tallies_[""], {}};
  for (const auto& [reason, tally] : tallies_) {
    if (!reason.empty()) result.neutral.push_back({reason, tally.targets, tally.decoys});
  }
  return result;
}

}  // namespace neurotopp
