#include "score/Scorers.h"

#include <algorithm>

#include "base/SerialKernels.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/score/FragmentScorers.h"

namespace neurotopp {
namespace {

constexpr ScorerEntry kScorers[] = {
    {Scores::Presence, "FragPresencePredictor", &Outputs::presence, "presence", presenceColumns, makePresenceScorer},
    {Scores::Spectrum, "SpectrumPredictor", &Outputs::intensity, "intensities", spectrumColumns, makeSpectrumScorer},
    {Scores::Coelution, "XICCoelutionScorer", nullptr, "", coelutionColumns, makeCoelutionScorer},
};

const ScorerEntry& entryOf(Scores group) {
  return *std::find_if(std::begin(kScorers), std::end(kScorers), [&](const auto& own) { return own.group == group; });
}

bool modelServes(const Predictor* model, const ScorerEntry& entry) {
  return entry.needs == nullptr || (model != nullptr && model->outputs().*entry.needs);
}

std::string modelLacks(const Predictor& model, const ScorerEntry& entry) {
  return "The " + model.architecture() + " model predicts no fragment " + entry.needsName;
}

std::vector<std::vector<float>> scoreAlone(Scores group, const RunEvidence& run, const CoelutionOptions& options = {},
                                           const ChromatogramStore* chromatograms = nullptr) {
  const SerialKernels serial;
  const Gathering rows(run, options, chromatograms);
  return std::move(scoreRows(rows, {entryOf(group).make(rows, options).get()}).front());
}

}  // namespace

std::string toolName(Scores scores) {
  return scores == Scores::All ? "NeuroRescore" : entryOf(scores).tool;
}

std::vector<ColumnInfo> listColumns(Scores scores, CandidateKind kind) {
  std::vector<const ScorerEntry*> scorers;
  for (const ScorerEntry& entry : kScorers) {
    if (scores == Scores::All || scores == entry.group) scorers.push_back(&entry);
  }
  return writtenColumns(scorers, kind, true);
}

std::vector<ColumnInfo> writtenColumns(const std::vector<const ScorerEntry*>& scorers, CandidateKind kind, bool extra) {
  std::vector<ColumnInfo> columns;
  for (const ScorerEntry* entry : scorers) {
    for (ColumnInfo& column : entry->columns(kind)) {
      if (extra || !column.extra) columns.push_back(std::move(column));
    }
  }
  return columns;
}

void requireOutputs(const Predictor& model, Scores group) {
  if (modelServes(&model, entryOf(group))) return;
  throw Error(Failure::IncompatibleInput, modelLacks(model, entryOf(group)) + ", which " + toolName(group) +
                                              " needs. Use it with NeuroRescore, or leave out -model.");
}

void warnOfMissingOutputs(const Predictor& model) {
  for (const ScorerEntry& entry : kScorers) {
    if (!modelServes(&model, entry))
      logWarning(modelLacks(model, entry) + ", so the columns of " + entry.tool + " are left out.");
  }
}

std::vector<const ScorerEntry*> applicableScorers(Scores wanted, CandidateKind kind, const Predictor* model) {
  if (wanted != Scores::All && entryOf(wanted).columns(kind).empty()) {
    throw Error(Failure::IncompatibleInput,
                "Co-elution is scored for the peak groups of a DIA run, and the input holds PSMs. Use NeuroRescore.");
  }
  if (model == nullptr && (wanted == Scores::All || entryOf(wanted).needs != nullptr)) {
    throw Error(Failure::MissingParameters, "The columns of " + toolName(wanted) + " need a source of predictions.");
  }
  if (wanted != Scores::All && model != nullptr) requireOutputs(*model, wanted);
  std::vector<const ScorerEntry*> scorers;
  for (const ScorerEntry& entry : kScorers) {
    const bool asked = wanted == Scores::All || wanted == entry.group;
    if (asked && modelServes(model, entry) && !entry.columns(kind).empty()) scorers.push_back(&entry);
  }
  return scorers;
}

std::vector<ColumnInfo> PresenceScorer::columns(CandidateKind kind) const {
  return presenceColumns(kind);
}

std::vector<std::vector<float>> PresenceScorer::score(const RunEvidence& run) const {
  return scoreAlone(Scores::Presence, run);
}

std::vector<ColumnInfo> SpectrumScorer::columns(CandidateKind kind) const {
  return spectrumColumns(kind);
}

std::vector<std::vector<float>> SpectrumScorer::score(const RunEvidence& run) const {
  return scoreAlone(Scores::Spectrum, run);
}

std::vector<ColumnInfo> CoelutionScorer::columns(CandidateKind kind) const {
  return coelutionColumns(kind);
}

std::vector<std::vector<float>> CoelutionScorer::score(const RunEvidence& run) const {
  if (run.table.kind != CandidateKind::PeakGroup) return {};
  return scoreAlone(Scores::Coelution, run, options_, chromatograms_.get());
}

}  // namespace neurotopp
