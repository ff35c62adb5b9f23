#include "neurotopp/score/Calibration.h"

#include <cmath>
#include <utility>

#include "base/Statistics.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/Parallel.h"
#include "score/Predictions.h"
#include "score/calibration/Anchoring.h"
#include "score/calibration/Confident.h"
#include "score/calibration/IntensityCorrection.h"
#include "score/calibration/IonLikelihood.h"
#include "score/calibration/Retention.h"

namespace neurotopp {
namespace {

using namespace calibration;  // NOLINT(google-build-using-namespace): this file is that namespace's front.

constexpr std::size_t kMaxAnchors = 6000;
constexpr std::size_t kEnoughConfident = 200;
constexpr double kRelaxedFdr = 0.05;
constexpr std::size_t kStandIns = 200;

double medianAngle(const Anchors& anchors) {
  std::vector<double> angles;
  for (const Anchor& anchor : anchors) angles.push_back(fitOf(anchor.match, anchor.prediction));
  return medianOf(std::move(angles));
}

/// On a few hundred spectra of a familiar kind the network learns little more than the linear corrections do, in ten
/// times the time.
bool repaysNetwork(const Anchors& anchors) {
  constexpr std::size_t many = 3000;
  constexpr std::size_t enough = 500;
  constexpr double poorFit = 0.65;
  return anchors.size() >= many || (anchors.size() >= enough && medianAngle(anchors) < poorFit);
}

/// The shift of log-odds at which as many ions are expected as were seen.
float fitDepth(const Anchors& anchors) {
  std::vector<float> logits;
  double seen = 0;
  for (std::size_t i = 0; i < std::min<std::size_t>(anchors.size(), 1000); ++i) {
    for (const IonMatch& ion : anchors[i].match.ions) {
      logits.push_back(logOdds(anchors[i].prediction.presence[ion.index]));
      // Less what chance alone would have matched.
      seen += ion.intensity > 0 ? 1 : -std::expm1(std::min(ion.chance, 1.0F));
    }
  }
  float depth = 0;
  for (int halvings = 0; halvings < 10; ++halvings) {
    double expected = 0;
    for (const float logit : logits) expected += logistic(logit + depth);
    depth += std::ldexp(expected < seen ? 2.0F : -2.0F, -halvings);
  }
  return depth;
}

/// One run's calibration, step by step. Each step leaves the anchors' predictions equal to their analytes'.
class Calibrator {
 public:
  Calibrator(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const SpectrumStore& spectra,
             const CalibrationOptions& options)
      : table_(table), rows_(rows), spectra_(spectra), matcher_(table, spectra, options.mobilityTolerance) {
    result_.options = options;
  }

  CalibratedRun run(const Predictor* predictor) && {
    const CalibrationOptions& options = result_.options;
    std::optional<RunModel> model;
    if (predictor != nullptr) model.emplace(*predictor, options);
    findAnchors(model ? &*model : nullptr);
    if (!model) return {std::move(result_), {}};

    if (!anchors_.empty()) {
      matchAnchors(anchors_, matcher_, result_.tolerance);
      result_.angleBefore = medianAngle(anchors_);
      model->chooseConditions(anchors_);
      if (options.tuning == Tuning::Network || (options.tuning == Tuning::Auto && repaysNetwork(anchors_))) {
        result_.networkTuned = model->fineTune(anchors_);
      }
    }
    result_.conditions = model->conditions();
    predictions_ = predictAnalytes(table_, rows_, [&](const auto& precursors) { return model->predict(precursors); });
    if (!anchors_.empty()) {
      if (options.tuning != Tuning::Off) correctIntensities();
      result_.angleAfter = medianAngle(anchors_);
      if (options.retention) alignRetention(predictor->outputs().retention);
      if (options.precursorMass && table_.kind == CandidateKind::Psm) fitPrecursors();
    }
    setDepth(options.depth.value_or(anchors_.empty() ? 0 : fitDepth(anchors_)));
    result_.likelihood = std::make_shared<IonLikelihood>(
        anchors_, mismatchAnchors(table_, rows_, anchors_, matcher_, result_.tolerance));
    return {std::move(result_), std::move(predictions_)};
  }

 private:
  void findAnchors(const RunModel* model) {
    const CalibrationOptions& options = result_.options;
    Ranking ranking = rankByEngineScores(table_, rows_);
    result_.confidentFdr = options.fdr;
    result_.confident = confidentRows(table_, ranking, options.fdr);
    if (result_.confident.size() < kEnoughConfident && options.fdr < kRelaxedFdr) {
      result_.confidentFdr = kRelaxedFdr;
      result_.confident = confidentRows(table_, ranking, kRelaxedFdr);
    }
    anchors_ = makeAnchors(table_, result_.confident, matcher_, model, options.seed, kMaxAnchors);
    if (anchors_.size() >= kMinAnchors) {
      chooseTolerance(table_, anchors_, matcher_, result_);
      return;
    }
    result_.warnings.push_back(
        format("Only %zu usable identifications pass %g %% FDR by the engine's own scores, and calibration needs %zu. "
               "Predictions are not fitted to this run, and the retention time distance is neutral.",
               anchors_.size(), 100 * result_.confidentFdr, kMinAnchors));
    anchors_.clear();
    // The best candidates of either label still show the instrument's accuracy.
    ranking.winners.resize(std::min(ranking.winners.size(), kStandIns));
    chooseTolerance(table_, makeAnchors(table_, ranking.winners, matcher_, model, options.seed, kStandIns), matcher_,
                    result_);
  }

  /// Applies `change(precursor, fold, prediction)` to every analyte's prediction and every anchor's.
  template <class Change>
  void changePredictions(const Change& change) {
    constexpr std::size_t block = 256;
    parallelFor((predictions_.size() + block - 1) / block, [&](std::size_t b) {
      for (std::size_t a = b * block; a < std::min((b + 1) * block, predictions_.size()); ++a) {
        if (!predictions_[a].valid) continue;
        const Precursor& precursor = table_.analytes[a].precursor;
        change(precursor, calibrationFold(precursor.peptide, result_.options.seed), predictions_[a]);
      }
    });
    for (Anchor& anchor : anchors_) anchor.prediction = predictions_[table_.candidates[anchor.row].analyte];
  }

  void correctIntensities() {
    const IntensityCorrection correction(anchors_);
    std::vector<double> gains;
    for (const Anchor& anchor : anchors_) {
      Prediction corrected = anchor.prediction;
      correction.apply(*anchor.precursor, anchor.fold, corrected);
      gains.push_back(fitOf(anchor.match, corrected) - fitOf(anchor.match, anchor.prediction));
    }
    result_.intensityCorrected = clearlyPositive(gains);
    if (!result_.intensityCorrected) return;
    changePredictions([&](const Precursor& precursor, int fold, Prediction& prediction) {
      correction.apply(precursor, fold, prediction);
    });
  }

  void alignRetention(bool predicted) {
    const double span = result_.options.retentionSpan;
    if (predicted) result_.retention = fitRetention(anchors_, span);
    if (result_.retention.expectedIrt.empty()) {
      result_.warnings.push_back(
          std::string(predicted ? "The spectra have no retention times" : "The model predicts no retention times") +
          ", so the retention time distance is neutral.");
      return;
    }
    if (result_.options.tuning == Tuning::Off) return;
    const RetentionCorrection correction(anchors_, result_.retention, table_.analytes, predictions_);
    Anchors trial;
    for (const Anchor& anchor : anchors_) {
      trial.push_back({anchor.row, anchor.precursor, anchor.fold, anchor.rt, {}, {}});
      trial.back().prediction.irt = correction.corrected(anchor.precursor->peptide, anchor.fold, anchor.prediction.irt);
    }
    RetentionFit refit = fitRetention(trial, span);
    if (refit.expectedIrt.empty()) return;
    std::vector<double> gains = retentionResiduals(anchors_, result_.retention);
    const std::vector<double> after = retentionResiduals(trial, refit);
    for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = std::abs(gains[i]) - std::abs(after[i]);
    result_.retentionCorrected = clearlyPositive(gains);
    if (!result_.retentionCorrected) return;
    result_.retention = std::move(refit);
    changePredictions([&](const Precursor& precursor, int fold, Prediction& prediction) {
      prediction.irt = correction.corrected(precursor.peptide, fold, prediction.irt);
    });
  }

  void fitPrecursors() {
    std::vector<double> errors;
    for (const Anchor& anchor : anchors_) {
      const double measured = spectra_.spectra()[matcher_.spectrumOf(anchor.row)].precursorMz;
      if (measured > 0) errors.push_back(precursorError(measured, *anchor.precursor));
    }
    if (errors.size() < kMinAnchors) return;
    result_.precursor.fitted = true;
    result_.precursor.centre = medianOf(errors);
    for (double& error : errors) error -= result_.precursor.centre;
    result_.precursor.spread = std::max(robustSpread(std::move(errors)), 0.5);
  }

  void setDepth(float depth) {
    result_.depth = depth;
    const float factor = std::exp(depth);
    changePredictions([&](const Precursor& /*precursor*/, int /*fold*/, Prediction& prediction) {
      for (float& p : prediction.presence) p = p * factor / (p * factor + 1 - p);
    });
  }

  const CandidateTable& table_;
  const std::vector<std::uint32_t>& rows_;
  const SpectrumStore& spectra_;
  FragmentMatcher matcher_;
  Anchors anchors_;
  std::vector<Prediction> predictions_;
  Calibration result_;
};

}  // namespace

CalibratedRun calibrateRun(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                           const SpectrumStore& spectra, const Predictor* predictor,
                           const CalibrationOptions& options) {
  return Calibrator(table, rows, spectra, options).run(predictor);
}

}  // namespace neurotopp
