/// @file
/// What a run teaches about its instrument, from the identifications that the engine's own scores make confident.
/// docs/calibration.md describes the steps.
///
/// Whatever has more than a handful of parameters is cross-fitted: peptides are put into folds by their stripped
/// sequence, whatever their label, and a fold is predicted and scored only with what the other folds taught. The
/// result depends on the input, the model and the options alone, never on which scores are wanted.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "neurotopp/score/Scorer.h"

namespace neurotopp {

inline constexpr int kCalibrationFolds = 3;

/// The fold of a peptide. Modifications, charge and the difference between I and L do not count.
int calibrationFold(const Peptide& peptide, std::uint64_t seed);

/// What may be learned from the run. Each step is kept only if it wins on held-out identifications.
enum class Tuning {
  Auto,        ///< The corrections, and the network where the run is large or fits the model poorly.
  Network,     ///< The corrections and the network.
  Correction,  ///< Linear corrections of intensity and retention time.
  Off,
};

/// Whatever is left empty is chosen from the run.
struct CalibrationOptions {
  std::optional<double> tolerance;  ///< Half width, in the unit of `ppm`.
  std::optional<double> offset;
  std::optional<bool> ppm;  ///< True if empty while `tolerance` or `offset` is given.
  std::optional<std::string> profile;
  std::optional<float> collisionEnergy;
  std::optional<float> depth;
  Tuning tuning = Tuning::Auto;
  bool retention = true;
  bool precursorMass = true;
  double retentionSpan = 0;  ///< LOWESS's span; 0 follows the number of identifications.
  double fdr = 0.01;         ///< Of the confident identifications; relaxed to 5 % if they are few.
  /// Half width, as a share of the candidate's ion mobility. This default gives way to the width that a run shows.
  double mobilityTolerance = 0.03;
  std::uint64_t seed = 1;
  bool mobility = true;  ///< Fit the stated and the predicted ion mobility to the run.
};

/// A piecewise linear function, constant beyond its ends.
struct Curve {
  std::vector<double> x;  ///< Ascending.
  std::vector<double> y;

  double operator()(double at) const;
};

struct RetentionFit {
  std::vector<Curve> expectedIrt;  ///< From seconds, for each fold; empty if there is no fit.
  double spread = 0;               ///< Robust standard deviation of held-out residuals, in iRT.
};

/// The precursor mass error of confident PSMs, in ppm.
struct PrecursorFit {
  bool fitted = false;
  double centre = 0;
  double spread = 0;
};

/// Widths are shares of the mobility.
struct MobilityFit {
  bool fitted = false;
  double factor = 1;  ///< From a candidate's stated mobility to the measured one.
  double exponent = 1;
  double search = 0;        ///< How far from that a peak group's own may lie.
  double halfWidth = 0.03;  ///< Of a peak.
  /// For each fold, the weights that take a predicted mobility to the measured one; empty if there is no fit.
  std::vector<std::vector<float>> expected;
  double spread = 0;  ///< Of held-out residuals.

  double measuredFor(double stated) const {
    return exponent == 1 ? factor * stated : factor * std::pow(stated, exponent);
  }
};

class IonLikelihood;
namespace dia {
struct RunScans;
}

struct Calibration {
  CalibrationOptions options;
  std::vector<std::uint32_t> confident;  ///< Rows of the table, the best one for each precursor.
  double confidentFdr = 0;
  MassTolerance tolerance;
  /// The m/z and error of strong fragments, in the tolerance's unit and with the offset still in it.
  std::vector<std::pair<float, float>> massErrors;
  Conditions conditions;
  float depth = 0;  ///< Added to the log-odds of every ion's presence.
  bool networkTuned = false;
  bool intensityCorrected = false;
  bool retentionCorrected = false;
  double angleBefore = kUnknown;  ///< Median spectral angle of the confident rows under the default profile...
  double angleAfter = kUnknown;   ///< ...and, held out, as they are finally predicted.
  RetentionFit retention;
  PrecursorFit precursor;
  std::shared_ptr<const IonLikelihood> likelihood;
  std::vector<std::string> warnings;  ///< One for each fallback that was taken.
  bool fragmentsPredicted = true;     ///< False for scans, such as ETD's, whose ions the model does not know.
  MobilityFit mobility{};
  double peakWidth = 0;  ///< Of confident peak groups, in seconds at half height; 0 if it is not known.
  std::shared_ptr<const dia::RunScans> scans{};  ///< Refers to the spectra that were calibrated.

  /// Every choice as a name and a value in words, for the log and the report.
  std::vector<std::pair<std::string, std::string>> describe() const;
};

struct CalibratedRun {
  Calibration calibration;
  /// One for each analyte of the table, with both presence and intensity: the one that a model lacks is derived from
  /// the other. Those of PSMs in other runs are not valid. Empty if there was no predictor.
  std::vector<Prediction> predictions;
};

/// Calibrates the run that `rows` make up, and predicts each of its distinct precursors.
/// Without a predictor, only the tolerance is found, from the library's fragments.
CalibratedRun calibrateRun(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                           const SpectrumStore& spectra, const Predictor* predictor, const CalibrationOptions& options);

}  // namespace neurotopp
