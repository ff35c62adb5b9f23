/// @file
/// Measures a model against observations, with the measures of the papers.
///
/// Fragments of charge 1 and 2 count. "Listed" ions are those that were observed, with or without a loss of H3PO4, in
/// spectra that have at least three: DeepPhospho's measure, which does not punish a false peak. "All" ions are the b
/// and y ions without loss that the source could have recorded. All figures are medians, and NaN where they do not
/// apply.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "neurotopp/chem/Observations.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

struct SpectrumFigures {
  std::string source;
  int charge = 0;  ///< 0 for all charges together.
  std::size_t count = 0;
  double listedCorrelation = 0;
  double listedAngle = 0;
  double allAngle = 0;
  double overlap = 0;  ///< Intersection over union of the observed ions and those with a probability above 0.5.
};

struct RetentionFigures {
  std::string source;
  std::size_t count = 0;
  double medianError = 0;
  double deltaT95 = 0;  ///< The width of the window that holds 95 % of the errors.
};

using MobilityFigures = RetentionFigures;

/// DMSS's test: is a spectrum closer to the prediction for its peptide than for one with isobaric residues put in?
struct SwapFigures {
  std::string from;
  std::string to;
  std::size_t count = 0;
  double shareRight = 0;  ///< A tie counts half.
  double meanAngleGain = 0;
};

/// Each source is predicted with `profile` if that is given, else with its own if the model has it, else with the
/// default. With any profile but its own, collision energies are withheld, and retention times and mobilities are
/// compared after a linear fit. Rows that the model does not support are left out.
std::vector<SpectrumFigures> evaluateSpectra(const Predictor& predictor, const std::vector<ObservedSpectrum>& spectra,
                                             const std::string& profile = "");
std::vector<RetentionFigures> evaluateRetention(const Predictor& predictor, const std::vector<ObservedRetention>& times,
                                                const std::string& profile = "");
std::vector<MobilityFigures> evaluateMobility(const Predictor& predictor,
                                              const std::vector<ObservedMobility>& mobilities,
                                              const std::string& profile = "");

/// I against L, GG against N and AG against Q, both ways, at the first unmodified place. Only the cleavage sites that
/// both peptides have are compared, so a missing peak gives nothing away.
std::vector<SwapFigures> evaluateSwaps(const Predictor& predictor, const std::vector<ObservedSpectrum>& spectra,
                                       const std::string& profile = "");

}  // namespace neurotopp
