#include "neurotopp/score/CoelutionScorer.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/Blocks.h"
#include "neurotopp/base/Log.h"
#include "score/Distances.h"
#include "score/Predictions.h"
#include "score/Scorers.h"
#include "score/dia/AdaptedNetwork.h"
#include "score/dia/CrossFittedXic.h"
#include "score/dia/Evidence.h"
#include "score/dia/LibraryXics.h"

namespace neurotopp {
namespace {

/// All that is known of one peak group. NaN is a score that it does not have.
struct GroupScores {
  dia::PlainScores plain;
  float network = 0;
  float pooled = 0;
  float alphaXic = static_cast<float>(kUnknown);
  float peakShape = static_cast<float>(kUnknown);
};

struct CoelutionColumn {
  const char* name;
  const char* meaning;
  float (*value)(const GroupScores&);
  bool extra = false;
  float neutral = 0;
};

constexpr float kOddsOfNoSignal = -5;

/// A linear discriminant weighs a column by its spread within targets and within decoys. This leaves little of either,
/// and keeps the slope where the decision falls.
float verdict(float logOdds) {
  return 1 / (1 + std::exp(1 - logOdds / 2));
}

constexpr std::array kCoelutionColumns = {
    CoelutionColumn{"coel_net", "The co-elution network's verdict, from 0 to 1: a logistic function of coel_net_odds.",
                    [](const GroupScores& s) { return verdict(s.network); }},
    CoelutionColumn{"coel_net_odds", "The co-elution network's log likelihood ratio that the analyte elutes here.",
                    [](const GroupScores& s) { return s.network; }, false, kOddsOfNoSignal},
    CoelutionColumn{"coel_ions",
                    "Co-elution of all predicted ions, from 0 to 1, weighted by predicted intensity and rarity.",
                    [](const GroupScores& s) { return s.plain.ions; }},
    CoelutionColumn{"coel_unlisted", "The same for the predicted ions that the library does not list.",
                    [](const GroupScores& s) { return s.plain.unlisted; }},
    CoelutionColumn{"coel_isotopes", "The same for the ions' first isotopes.",
                    [](const GroupScores& s) { return s.plain.isotopes; }},
    CoelutionColumn{"coel_similarity", "Cosine of the co-eluting and the expected intensities, on square roots.",
                    [](const GroupScores& s) { return s.plain.similarity; }},
    CoelutionColumn{"coel_accuracy", "Mass accuracy of the co-eluting ions, from 0 to 1, against the run's own.",
                    [](const GroupScores& s) { return s.plain.massAccuracy; }},
    CoelutionColumn{"coel_ms1", "Co-elution of the precursor in MS1 with the fragments, weighted by its mass accuracy.",
                    [](const GroupScores& s) { return s.plain.ms1; }},
    CoelutionColumn{"coel_ms1_isotopes", "The same for its first two isotopes, times the fit of the isotope pattern.",
                    [](const GroupScores& s) { return s.plain.ms1Isotopes; }},
    CoelutionColumn{"coel_unique", "Log of the summed co-elution evidence that no stronger candidate explains.",
                    [](const GroupScores& s) { return s.plain.unique; }},
    CoelutionColumn{"coel_explained", "The share of the co-elution evidence that a stronger candidate explains.",
                    [](const GroupScores& s) { return s.plain.explained; }},
    CoelutionColumn{"xic_alpha", "Alpha-XIC, cross-fitted on the run: log odds in standard deviations of the decoys.",
                    [](const GroupScores& s) { return s.alphaXic; }},
    CoelutionColumn{"xic_pss", "Avant-garde's peak shape similarity of the library's traces, from 0 to 1.",
                    [](const GroupScores& s) { return s.peakShape; }},
    CoelutionColumn{"coel_mobility",
                    "How closely the co-eluting ions share one ion mobility, from 0 to 1; 0 if they have none.",
                    [](const GroupScores& s) { return s.plain.mobility; }},
    CoelutionColumn{"coel_verdict",
                    "As coel_net, for the mean of the log ratios behind it and behind match_likelihood.",
                    [](const GroupScores& s) { return verdict(s.pooled); }},
};

/// Fewer never hold the confident precursors that adapting needs.
constexpr std::size_t kFewestConvincing = 400;

class CoelutionRows : public RowScorer {
 public:
  CoelutionRows(const Gathering& rows, const CoelutionOptions& options) {
    const RunEvidence& run = rows.run;
    const bool adapt =
        options.adaptation == Adaptation::Auto && rows.firstPass->convincingGroups() >= kFewestConvincing;
    const bool withXic = options.alphaXicEpochs > 0;
    const std::size_t limit = adapt || withXic ? options.maxTrainingGroups : 0;
    const std::vector<dia::TrainingGroup> none;
    const std::vector<dia::TrainingGroup> sample = dia::drawTrainingSample(
        run, *rows.traces, *rows.firstPass, limit, adapt ? dia::XicChoice() : dia::CrossFittedXic::needs);
    const auto adaptNetwork = [&] {
      network_.emplace(coelution::CoelutionNetwork::load(options.model, run.device), adapt ? sample : none, run.seed);
    };
    const auto trainXic = [&] {
      if (withXic) alphaXic_ = dia::CrossFittedXic::train(sample, options.alphaXicEpochs, run.seed, run.device);
    };
    inParallel({adaptNetwork, trainXic});
    logInfo("  Co-elution network: " +
            (options.adaptation == Adaptation::Off ? "as pretrained, on request" : network_->describe()));
    if (withXic && !alphaXic_) logWarning("Too few targets or decoys to train Alpha-XIC; its column is neutral.");
  }

  std::vector<ColumnInfo> columns(CandidateKind kind) const override { return coelutionColumns(kind); }
  bool needsTraces() const override { return true; }

  void score(const Gathering& rows, const std::vector<RowEvidence>& batch, ColumnValues& values) const override {
    if (batch.empty() || batch.front().traces == nullptr) return;
    const std::vector<GroupScores> scores = scoreBatch(rows, batch);
    for (std::size_t column = 0; column < values.size(); ++column) {
      for (std::size_t i = 0; i < batch.size(); ++i) {
        const float value = kCoelutionColumns[column].value(scores[i]);
        if (std::isfinite(value)) values[column][batch[i].position] = value;
      }
    }
  }

 private:
  std::vector<GroupScores> scoreBatch(const Gathering& rows, const std::vector<RowEvidence>& batch) const {
    const RunEvidence& run = rows.run;
    std::vector<GroupScores> scores(batch.size());
    std::vector<coelution::NetworkInput> inputs(batch.size());
    std::vector<coelution::XicTraces> xics(batch.size());
    std::vector<const coelution::NetworkInput*> allInputs;
    std::vector<std::uint64_t> allKeys;
    std::vector<const coelution::XicTraces*> listedXics;
    std::vector<std::uint64_t> listedKeys;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const dia::GroupTraces& group = *batch[i].traces;
      const dia::Evidence evidence(group, *batch[i].elution, *rows.firstPass);
      scores[i].plain = evidence.scores();
      inputs[i] = evidence.networkInput();
      allInputs.push_back(&inputs[i]);
      allKeys.push_back(foldKey(run.table.analytes[dia::candidateAt(run, group.position).analyte], run.seed));
      scores[i].peakShape = dia::peakShapeSimilarity(group);
      if (alphaXic_) xics[i] = dia::alphaXicTraces(group);
      if (xics[i].empty()) continue;
      listedXics.push_back(&xics[i]);
      listedKeys.push_back(allKeys.back());
    }
    const std::vector<float> network = network_->predict(allInputs, allKeys);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      scores[i].network = scores[i].pooled = network[i];
      // Both ratios rest largely on the same ions, so their sum would count those twice.
      if (batch[i].match == nullptr) continue;
      scores[i].pooled = static_cast<float>(network[i] + batch[i].logRatio + Distances(run, batch[i]).evidence()) / 2;
    }
    if (alphaXic_) {
      const std::vector<float> alpha = alphaXic_->predict(listedXics, listedKeys);
      for (std::size_t i = 0; i < alpha.size(); ++i) scores[listedXics[i] - xics.data()].alphaXic = alpha[i];
    }
    return scores;
  }

  std::optional<dia::AdaptedNetwork> network_;
  std::optional<dia::CrossFittedXic> alphaXic_;
};

}  // namespace

std::vector<ColumnInfo> coelutionColumns(CandidateKind kind) {
  std::vector<ColumnInfo> infos;
  if (kind != CandidateKind::PeakGroup) return infos;
  for (const CoelutionColumn& column : kCoelutionColumns)
    infos.push_back({column.name, column.meaning, column.neutral, column.extra});
  return infos;
}

std::unique_ptr<RowScorer> makeCoelutionScorer(const Gathering& rows, const CoelutionOptions& options) {
  return std::make_unique<CoelutionRows>(rows, options);
}

CoelutionScorer::CoelutionScorer(CoelutionOptions options, std::shared_ptr<const ChromatogramStore> chromatograms)
    : options_(std::move(options)), chromatograms_(std::move(chromatograms)) {}

std::vector<IonTrace> CoelutionScorer::traces(const RunEvidence& run, std::uint32_t row) const {
  std::vector<IonTrace> traces;
  const auto position = static_cast<std::uint32_t>(std::find(run.rows.begin(), run.rows.end(), row) - run.rows.begin());
  if (position == run.rows.size()) return traces;
  const auto source = dia::openTraces(run, options_, chromatograms_.get());
  source->stream({position}, {dia::firstPeakWidth(run)}, [&](const std::vector<dia::GroupTraces>& batch) {
    const dia::GroupTraces& group = batch.front();
    std::vector<float> rt = group.time;
    for (float& time : rt) time += static_cast<float>(run.table.candidates[row].rt);
    for (std::size_t i = 0; i < group.ions.size(); ++i) {
      const dia::TracedIon& ion = group.ions[i];
      traces.push_back({ion.ion ? ionName(*ion.ion) : format("%.3f", ion.mz), ion.fragment != nullptr, rt,
                        std::vector<float>(group.intensity[i], group.intensity[i] + rt.size())});
    }
  });
  return traces;
}

}  // namespace neurotopp
