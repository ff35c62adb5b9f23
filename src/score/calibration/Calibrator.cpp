#include "score/calibration/Calibrator.h"

#include <cmath>
#include <utility>

#include "base/Statistics.h"
#include "neurotopp/base/Log.h"
#include "score/Predictions.h"
#include "score/calibration/Anchoring.h"
#include "score/calibration/ChanceMatches.h"
#include "score/calibration/IonLikelihood.h"
#include "score/calibration/Mobility.h"
#include "score/calibration/Plausibility.h"
#include "score/calibration/RetentionBias.h"

namespace neurotopp {
namespace calibration {
namespace {

constexpr std::size_t kMaxAnchors = 6000;
constexpr std::size_t kEnoughConfident = 200;
constexpr double kRelaxedFdr = 0.05;
constexpr std::size_t kStandIns = 200;
constexpr std::size_t kCompositionSample = 1000;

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

/// One run's calibration, step by step. Each step leaves the anchors' predictions equal to the model's.
class Calibrator {
 public:
  Calibrator(const CalibrationInput& input, const CalibrationOptions& options)
      : in_(input), options_(options), matcher_(input.table, input.spectra, result_) {
    result_.options = options;
    result_.fragmentsPredicted = input.predictable;
    result_.mobility.halfWidth = options.mobilityTolerance;
    if (input.source != nullptr) model_.emplace(*input.source, options, wantsMobility());
  }

  FittedRun run() && {
    chooseConfident();
    if (in_.predictable) findAnchors();
    if (!model_) return {std::move(result_), {}};
    if (!anchors_.empty()) fitIntensities();
    result_.conditions = model_->conditions();
    fitElution();
    result_.depth = options_.depth.value_or(anchors_.empty() ? 0 : fitDepth(anchors_));
    model_->setDepth(result_.depth, anchors_);
    result_.likelihood = std::make_shared<IonLikelihood>(anchors_, chanceMatches(in_, anchors_, *model_, matcher_));
    warnOfAbsurdFit(result_);
    return {std::move(result_), std::move(model_)};
  }

 private:
  bool wantsMobility() const {
    return options_.mobility && (in_.plan == nullptr || in_.plan->usesMobility()) &&
           measuresMobility(in_.table, in_.rows, in_.spectra);
  }

  Anchors anchorsOf(const std::vector<std::uint32_t>& rows, std::size_t limit) const {
    return makeAnchors(in_.table, matcher_.withSpectra(rows), model_ ? &*model_ : nullptr, options_.seed, limit);
  }

  void chooseConfident() {
    result_.confidentFdr = options_.fdr;
    result_.confident = confidentRows(in_.table, in_.ownRanking, options_.fdr);
    if (result_.confident.size() >= kEnoughConfident || options_.fdr >= kRelaxedFdr) return;
    result_.confidentFdr = kRelaxedFdr;
    result_.confident = confidentRows(in_.table, in_.ownRanking, kRelaxedFdr);
  }

  void findAnchors() {
    anchors_ = anchorsOf(result_.confident, kMaxAnchors);
    if (anchors_.size() >= kMinAnchors) return matcher_.fitInstrument(anchors_);
    result_.warnings.push_back(
        format("Only %zu usable identifications pass %g %% FDR by the engine's own scores, and calibration needs %zu. "
               "Predictions are not fitted to this run%s.",
               anchors_.size(), 100 * result_.confidentFdr, kMinAnchors,
               isWholeRun() ? ", and the retention time distance is neutral" : "'s scans of this kind"));
    anchors_.clear();
    // The best candidates of either label still show the instrument's accuracy.
    std::vector<std::uint32_t> best = in_.ownRanking.winners;
    best.resize(std::min(best.size(), kStandIns));
    matcher_.fitInstrument(anchorsOf(best, kStandIns), false);
  }

  bool isWholeRun() const { return in_.ownRanking.winners.size() == in_.runRanking.winners.size(); }

  void fitIntensities() {
    matcher_.match(anchors_);
    result_.angleBefore = medianAngle(anchors_);
    model_->chooseConditions(anchors_);
    // A store is there to spare each run the network.
    const bool repays = options_.tuning == Tuning::Auto && !in_.source->storedConditions() && repaysNetwork(anchors_);
    if (options_.tuning == Tuning::Network || repays) result_.networkTuned = model_->fineTune(anchors_);
    if (options_.tuning != Tuning::Off) correctIntensities();
    result_.angleAfter = medianAngle(anchors_);
  }

  void correctIntensities() {
    IntensityCorrection correction(anchors_);
    std::vector<double> gains;
    for (const Anchor& anchor : anchors_) {
      Prediction corrected = anchor.prediction;
      correction.apply(*anchor.precursor, anchor.fold, corrected);
      gains.push_back(fitOf(anchor.match, corrected) - fitOf(anchor.match, anchor.prediction));
    }
    result_.intensityCorrected = clearlyPositive(gains);
    if (result_.intensityCorrected) model_->correct(std::move(correction), anchors_);
  }

  /// What does not depend on the kind of fragment scan is learned from the whole run.
  void fitElution() {
    Anchors wholeRun;
    if (!isWholeRun() || !in_.predictable) {
      wholeRun = makeAnchors(in_.table, confidentRows(in_.table, in_.runRanking, result_.confidentFdr), &*model_,
                             options_.seed, kMaxAnchors);
    }
    Anchors& anchors = wholeRun.size() >= kMinAnchors ? wholeRun : anchors_;
    if (anchors.empty()) return;
    if (options_.retention) alignRetention(anchors);
    if (const std::string bias = retentionBias(in_, *model_, result_.retention, options_.seed); !bias.empty()) {
      result_.retention = {};
      result_.retentionCorrected = false;
      result_.warnings.push_back("Predicted RT would favour absent targets over decoys in this run: " + bias +
                                 ". The retention time distance is left neutral. If the targets were chosen by RT, "
                                 "choose the decoys by theirs too.");
    }
    const bool psms = in_.table.kind == CandidateKind::Psm;
    if (options_.precursorMass && psms) fitPrecursors(anchors);
    if (wantsMobility()) fitPredictedMobility(in_.table, in_.spectra, psms ? anchors : anchors_, result_.mobility);
  }

  void alignRetention(Anchors& anchors) {
    const bool predicted = in_.source->model().outputs().retention;
    if (predicted) result_.retention = fitRetention(anchors, options_.retentionSpan);
    if (result_.retention.expectedIrt.empty()) {
      result_.warnings.push_back(
          std::string(predicted ? "The spectra have no retention times" : "The model predicts no retention times") +
          ", so the retention time distance is neutral.");
      return;
    }
    if (options_.tuning == Tuning::Off) return;
    std::vector<Precursor> sample;
    for (const std::uint32_t a : sampleOfAnalytes(in_.table, analytesOf(in_.table, in_.rows), kCompositionSample, 0)) {
      sample.push_back(in_.table.analytes[a].precursor);
    }
    const RetentionCorrection correction(anchors, result_.retention, sample, model_->predictElution(sample));
    Anchors trial;
    for (const Anchor& anchor : anchors) {
      trial.push_back({anchor.row, anchor.precursor, anchor.fold, anchor.rt, {}, {}});
      trial.back().prediction.irt = correction.corrected(anchor.precursor->peptide, anchor.fold, anchor.prediction.irt);
    }
    RetentionFit refit = fitRetention(trial, options_.retentionSpan);
    if (refit.expectedIrt.empty()) return;
    std::vector<double> gains = retentionResiduals(anchors, result_.retention);
    const std::vector<double> after = retentionResiduals(trial, refit);
    for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = std::abs(gains[i]) - std::abs(after[i]);
    result_.retentionCorrected = clearlyPositive(gains);
    if (!result_.retentionCorrected) return;
    result_.retention = std::move(refit);
    model_->correct(correction, anchors);
  }

  void fitPrecursors(const Anchors& anchors) {
    std::vector<double> errors;
    for (const Anchor& anchor : anchors) {
      const int spectrum = in_.table.candidates[anchor.row].spectrum;
      const double error = spectrum < 0 ? kUnknown : precursorError(in_.spectra.spectra()[spectrum], *anchor.precursor);
      if (std::isfinite(error)) errors.push_back(error);
    }
    if (errors.size() < kMinAnchors) return;
    result_.precursor.fitted = true;
    result_.precursor.centre = medianOf(errors);
    for (double& error : errors) error -= result_.precursor.centre;
    result_.precursor.spread = std::max(robustSpread(std::move(errors)), 0.5);
  }

  const CalibrationInput& in_;
  const CalibrationOptions& options_;
  Calibration result_;
  AnchorMatcher matcher_;
  std::optional<RunModel> model_;
  Anchors anchors_;
};

}  // namespace

FittedRun fitRun(const CalibrationInput& input, const CalibrationOptions& options) {
  return Calibrator(input, options).run();
}

}  // namespace calibration

CalibratedRun calibrateRun(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                           const SpectrumStore& spectra, const Predictor* predictor,
                           const CalibrationOptions& options) {
  const calibration::Ranking ranking = calibration::rankByEngineScores(table, rows);
  std::optional<PredictionSource> source;
  if (predictor != nullptr) source.emplace(*predictor);
  calibration::FittedRun fitted =
      calibration::fitRun({table, rows, ranking, ranking, spectra, source ? &*source : nullptr}, options);
  if (!fitted.model) return {std::move(fitted.calibration), {}};
  // All of a library's are predicted, since balancePredictions needs a decoy's target.
  std::vector<Precursor> precursors(table.analytes.size());
  for (const std::uint32_t row : rows) {
    precursors[table.candidates[row].analyte] = table.analytes[table.candidates[row].analyte].precursor;
  }
  for (std::size_t a = 0; table.kind == CandidateKind::PeakGroup && a < precursors.size(); ++a) {
    precursors[a] = table.analytes[a].precursor;
  }
  return {std::move(fitted.calibration),
          predictDistinct(precursors, [&](const auto& chunk) { return fitted.model->predict(chunk); })};
}

}  // namespace neurotopp
