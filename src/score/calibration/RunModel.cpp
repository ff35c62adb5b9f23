#include "score/calibration/RunModel.h"

#include <cmath>
#include <utility>

#include "neurotopp/base/Log.h"
#include "score/calibration/Retention.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kConditionSample = 100;
constexpr std::array<float, 6> kCollisionEnergies{20, 25, 30, 35, 40, 45};
constexpr std::size_t kTuningSpectra = 2500;
constexpr std::size_t kTuningSteps = 5000;  // Spectra times epochs, for each fold.

/// Derives the one of presence and intensity that the model lacks.
void completePrediction(Prediction& prediction) {
  if (!prediction.valid) return;
  if (prediction.intensity.empty()) {
    for (const float presence : prediction.presence) prediction.intensity.push_back(presence * presence);
  } else if (prediction.presence.empty()) {
    for (const float intensity : prediction.intensity) {
      prediction.presence.push_back(std::max(intensity, 0.0F) / (std::max(intensity, 0.0F) + 0.04F));
    }
  }
}

std::vector<Prediction> predictWhole(const Predictor& predictor, const std::vector<Precursor>& precursors,
                                     const Conditions& conditions, bool retention = true) {
  std::vector<Prediction> predictions = predictor.predict(precursors, conditions, {true, true, retention});
  for (Prediction& prediction : predictions) completePrediction(prediction);
  return predictions;
}

std::vector<Precursor> precursorsOf(const Anchors& anchors, std::size_t limit) {
  std::vector<Precursor> precursors;
  for (std::size_t i = 0; i < std::min(limit, anchors.size()); ++i) precursors.push_back(*anchors[i].precursor);
  return precursors;
}

void renew(Anchors& anchors, const RunModel& model) {
  std::vector<Prediction> predictions = model.predict(precursorsOf(anchors, anchors.size()));
  for (std::size_t i = 0; i < anchors.size(); ++i) anchors[i].prediction = std::move(predictions[i]);
}

Observations trainingData(const Anchors& anchors, int heldOut, const RetentionFit* retention) {
  Observations data;
  for (const Anchor& anchor : anchors) {
    if (anchor.fold == heldOut || data.spectra.size() == kTuningSpectra) continue;
    data.spectra.push_back(observedSpectrum(anchor));
    if (retention == nullptr || !std::isfinite(anchor.rt)) continue;
    const auto irt = static_cast<float>(retention->expectedIrt[heldOut](anchor.rt));
    data.retention.push_back({anchor.precursor->peptide, irt, ""});
  }
  return data;
}

}  // namespace

RunModel::RunModel(Predictor predictor, const CalibrationOptions& options)
    : base_(std::move(predictor)),
      options_(options),
      conditions_{options.profile.value_or(kDefaultProfile), options.collisionEnergy} {}

std::vector<Prediction> RunModel::predict(const std::vector<Precursor>& precursors) const {
  if (tuned_.empty()) return predictWhole(base_, precursors, conditions_);
  std::vector<Prediction> predictions(precursors.size());
  for (int fold = 0; fold < kCalibrationFolds; ++fold) {
    std::vector<std::size_t> positions;
    std::vector<Precursor> members;
    for (std::size_t i = 0; i < precursors.size(); ++i) {
      if (calibrationFold(precursors[i].peptide, options_.seed) != fold) continue;
      positions.push_back(i);
      members.push_back(precursors[i]);
    }
    std::vector<Prediction> own = predictWhole(tunedSpectra_ ? tuned_[fold] : base_, members, conditions_);
    if (tunedSpectra_ != tunedRetention_ && base_.outputs().retention) {
      const auto times = (tunedRetention_ ? tuned_[fold] : base_).predict(members, conditions_, {false, false, true});
      for (std::size_t i = 0; i < own.size(); ++i) own[i].irt = times[i].irt;
    }
    for (std::size_t i = 0; i < own.size(); ++i) predictions[positions[i]] = std::move(own[i]);
  }
  return predictions;
}

void RunModel::chooseConditions(Anchors& anchors) {
  const std::vector<Precursor> sample = precursorsOf(anchors, kConditionSample);
  const auto meanFit = [&](const Conditions& conditions) {
    const std::vector<Prediction> predictions = predictWhole(base_, sample, conditions, false);
    double sum = 0;
    for (std::size_t i = 0; i < sample.size(); ++i) sum += fitOf(anchors[i].match, predictions[i]);
    return sum / static_cast<double>(sample.size());
  };
  const Conditions start = conditions_;
  double bestFit = -1;
  const auto consider = [&](const Conditions& conditions) {
    const double fit = meanFit(conditions);
    if (fit > bestFit) std::tie(bestFit, conditions_) = std::pair(fit, conditions);
    return fit;
  };
  std::string tunable;  // The best of the profiles that know collision energies.
  double tunableFit = -1;
  for (const Profile& profile : base_.profiles()) {
    if (options_.profile ? profile.name != *options_.profile : !profile.spectra && profile.name != kDefaultProfile) {
      continue;
    }
    const double fit = consider({profile.name, options_.collisionEnergy});
    if (profile.collisionEnergy && fit > tunableFit) std::tie(tunableFit, tunable) = std::pair(fit, profile.name);
  }
  if (!options_.collisionEnergy && !tunable.empty()) {
    for (const float energy : kCollisionEnergies) consider({tunable, energy});
    if (const std::optional<float> coarse = conditions_.collisionEnergy) {
      for (const float step : {-2.0F, 2.0F}) consider({tunable, *coarse + step});
    }
  }
  if (conditions_.profile != start.profile || conditions_.collisionEnergy != start.collisionEnergy) {
    renew(anchors, *this);
  }
}

bool RunModel::fineTune(Anchors& anchors) {
  const RetentionFit retention =
      base_.outputs().retention ? fitRetention(anchors, options_.retentionSpan) : RetentionFit{};
  const bool withRetention = options_.retention && spansGradient(anchors, retention);
  std::vector<double> spectrumGains;
  std::vector<double> retentionGains;
  Progress progress("Fine-tuning on the run", kCalibrationFolds);
  for (int fold = 0; fold < kCalibrationFolds; ++fold) {
    const Observations data = trainingData(anchors, fold, withRetention ? &retention : nullptr);
    if (data.spectra.empty()) break;
    const int epochs = static_cast<int>(std::clamp<std::size_t>(kTuningSteps / data.spectra.size(), 2, 6));
    tuned_.push_back(base_.fineTuned(data, {conditions_, epochs, options_.seed}));

    Anchors heldOut;
    std::copy_if(anchors.begin(), anchors.end(), std::back_inserter(heldOut),
                 [&](const Anchor& anchor) { return anchor.fold == fold; });
    const auto predictions = predictWhole(tuned_.back(), precursorsOf(heldOut, heldOut.size()), conditions_);
    for (std::size_t i = 0; i < heldOut.size(); ++i) {
      const Anchor& anchor = heldOut[i];
      spectrumGains.push_back(fitOf(anchor.match, predictions[i]) - fitOf(anchor.match, anchor.prediction));
      if (!withRetention || !std::isfinite(anchor.rt)) continue;
      const double expected = retention.expectedIrt[fold](anchor.rt);
      retentionGains.push_back(std::abs(anchor.prediction.irt - expected) - std::abs(predictions[i].irt - expected));
    }
    tunedSpectra_ = clearlyPositive(spectrumGains);
    tunedRetention_ = clearlyPositive(retentionGains);
    if (!tunedSpectra_ && !tunedRetention_) break;
    progress.advance();
  }
  if (tuned_.size() < kCalibrationFolds || (!tunedSpectra_ && !tunedRetention_)) {
    tuned_.clear();
    return false;
  }
  renew(anchors, *this);
  return true;
}

}  // namespace neurotopp::calibration
